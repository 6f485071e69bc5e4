/* Linked into every executable that is explored. The loader calls it before any constructor, and it
 * never returns. */
int main(int argc, char **argv, char **environment);
_Noreturn void rbx_start(char **argv, char **environment, int (*body)(int, char **, char **));

static void start(int argc, char **argv, char **environment)
{
    (void)argc;
    rbx_start(argv, environment, main);
}

__attribute__((section(".preinit_array"), used)) static void (*entry)(int, char **,
                                                                      char **) = start;
