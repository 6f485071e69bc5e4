/* The limits that control groups, of either version, put on this process, as a container's do. */
#ifndef RB_PROGRAM_CGROUP_H
#define RB_PROGRAM_CGROUP_H

/* Each is infinite if there is no limit. `root` is what /proc and /sys are under: "" but in tests.
 */
double rb_cgroup_memory(const char *root); /* bytes */
double rb_cgroup_cpus(const char *root);   /* 0.5 is half of one CPU's time */

#endif
