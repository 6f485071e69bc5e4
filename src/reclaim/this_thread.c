#include "reclaim/this_thread.h"

__thread struct rb_this_thread rb_this_thread;
