/* The assumption of software verifiers: a run in which it is false does not count. */
#include "explore/runtime/hook.h"

/* Programs declare it with an int or a bool, and C++ with either in its name. */
void __VERIFIER_assume(int holds)
{
    RBX_HOOK;
    if (!holds)
        rbx_cut_off();
}

void _Z17__VERIFIER_assumeb(int holds) SAME_AS(__VERIFIER_assume);
void _Z17__VERIFIER_assumei(int holds) SAME_AS(__VERIFIER_assume);
