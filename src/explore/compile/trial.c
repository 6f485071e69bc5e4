/* Shows whether a compiler can be used with the explorer, as C or as C++. It is right, but with an
 * argument it has a data race. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef __cplusplus
#include <atomic>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <thread>

static bool use_the_library()
{
    auto number = std::make_shared<int>(0);
    std::atomic<int> done{0};
    std::thread other([number, &done] {
        try {
            throw std::runtime_error("caught");
        } catch (const std::exception &) {
            *number = 1;
        }
        done = 1;
#ifdef __cpp_lib_atomic_wait
        done.notify_one();
#endif
    });
#ifdef __cpp_lib_atomic_wait
    done.wait(0);
#endif
    if (done)
        std::cout << *number << std::endl;
    other.join();
    return *number == 1;
}
#else
#define use_the_library() 1
#endif

static int *message, is_sent;

static void *send_message(void *unused)
{
    message = (int *)calloc(1, sizeof *message);
    __atomic_store_n(&is_sent, 1, __ATOMIC_RELEASE);
    return unused;
}

int main(int argc, char **argv)
{
    pthread_t sender;
    (void)argv;
    pthread_create(&sender, NULL, send_message, NULL);
    if (argc > 1 ? __atomic_load_n(&is_sent, __ATOMIC_RELAXED)
                 : __atomic_load_n(&is_sent, __ATOMIC_ACQUIRE))
        printf("%d\n", *message);
    pthread_join(sender, NULL);
    free(message);
    return !use_the_library();
}
