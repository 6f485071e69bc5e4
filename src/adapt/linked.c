/* Stands in the measuring loop for a structure that is compiled apart, and linked in: one in C++,
 * or one of several files. */
#include "structure/structure.h"
