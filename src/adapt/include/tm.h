/* Synchrobench's sets include a header of this name for their transactional memory. They are built
 * here with none, so a transaction is just its code. */
#ifndef RB_ADAPT_INCLUDE_TM_H
#define RB_ADAPT_INCLUDE_TM_H

#include <stdlib.h>

#define NL 0
#define EL 0
#define TX_START(kind) ((void)0)
#define TX_END ((void)0)
#define TX_LOAD(address) (*(address))
#define TX_STORE(address, value) (*(address) = (value))
#define MALLOC(size) malloc(size)
#define FREE(block, size) free(block)
#define TM_STARTUP() ((void)0)
#define TM_SHUTDOWN() ((void)0)
#define TM_THREAD_ENTER() ((void)0)
#define TM_THREAD_EXIT() ((void)0)

#endif
