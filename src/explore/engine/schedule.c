#include "explore/engine/schedule.h"

struct rbx_schedule rbx_schedule;
