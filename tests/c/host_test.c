/* The CPU share, the cgroups' limits, and machines with more CPUs than a cpu_set_t holds. */
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "program/cgroup.h"
#include "program/cpu_share.h"
#include "program/host.h"
#include "support.h"

#define MS 1000000

/* Of a second on two CPUs. Times are in milliseconds, summed over the workers or the CPUs. */
static struct rb_cpu_use second_of(unsigned workers, int64_t ran, int64_t waited, int64_t idle)
{
    return (struct rb_cpu_use){
        .workers = workers,
        .cpus = 2,
        .quota = INFINITY,
        .window_ns = 1000L * MS,
        .threads = {ran * MS, waited * MS, false},
        .machine = {.elapsed_ns = 1000L * MS, .process_ns = ran * MS, .idle_ns = idle * MS},
    };
}

static long percent(struct rb_cpu_use use)
{
    return lround(100 * rb_cpu_share(&use));
}

static void workers_that_hinder_only_each_other_are_not_disturbed(void **state)
{
    (void)state;
    assert_int_equal(percent(second_of(8, 2000, 6000, 0)), 100);   /* more of them than CPUs */
    assert_int_equal(percent(second_of(2, 600, 0, 1400)), 100);    /* asleep on a lock */
    assert_int_equal(percent(second_of(8, 1200, 3000, 800)), 100); /* both */
    assert_int_equal(percent(second_of(1, 1000, 0, 0)), 100);      /* Others have the other CPU. */
    assert_int_equal(percent(second_of(2, 600, 0, 0)), 100); /* Others run while they sleep. */
}

static void time_that_went_to_others_is_lost(void **state)
{
    (void)state;
    assert_int_equal(percent(second_of(1, 500, 500, 0)), 50);
    assert_int_equal(percent(second_of(1, 500, 500, 1000)), 50); /* pinned beside a rival */
    assert_int_equal(percent(second_of(8, 1600, 6400, 0)), 80);
    assert_int_equal(percent(second_of(4, 300, 100, 0)), 75); /* mostly asleep */

    struct rb_cpu_use use = second_of(2, 500, 1500, 1500);
    use.quota = 0.5;
    assert_int_equal(percent(use), 25);

    use = second_of(2, 1400, 0, 0);
    use.machine.stolen_ns = 600L * MS;
    assert_in_range(percent(use), 70, 71);

    use.threads.is_unknown = true;
    assert_true(isnan(rb_cpu_share(&use)));
}

static void write_under(const char *root, const char *name, const char *text)
{
    char path[256];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void the_tightest_cgroup_sets_the_limit(void **state)
{
    (void)state;
    char root[] = "/tmp/cgroups-XXXXXX";
    assert_non_null(mkdtemp(root));
    assert_true(isinf(rb_cgroup_cpus(root)));

    write_under(root, "proc/self/cgroup", "3:cpuset:/x\n2:cpuacct,cpu:/old\n0::/pod/box\n");
    write_under(root, "sys/fs/cgroup/pod/box/cpu.max", "max 100000\n");
    write_under(root, "sys/fs/cgroup/cpu/old/cpu.cfs_quota_us", "-1\n");
    write_under(root, "sys/fs/cgroup/cpu/old/cpu.cfs_period_us", "100000\n");
    assert_true(isinf(rb_cgroup_cpus(root)) && isinf(rb_cgroup_memory(root)));

    write_under(root, "sys/fs/cgroup/cpu.max", "400000 100000\n");
    assert_true(rb_cgroup_cpus(root) == 4);
    write_under(root, "sys/fs/cgroup/pod/cpu.max", "75000 50000\n");
    assert_true(rb_cgroup_cpus(root) == 1.5);
    write_under(root, "sys/fs/cgroup/cpu/old/cpu.cfs_quota_us", "50000\n");
    assert_true(rb_cgroup_cpus(root) == 0.5);
    write_under(root, "sys/fs/cgroup/pod/memory.max", "4096\n");
    assert_true(rb_cgroup_memory(root) == 4096);
    nftw(root, remove_one, 8, FTW_DEPTH);
}

/* These stand in for a kernel with 4,096 CPUs, of which we may use the odd ones. */
enum { MANY_CPUS = 4096 };
static size_t pinned_to;

int sched_getaffinity(pid_t thread, size_t size, cpu_set_t *set)
{
    (void)thread;
    errno = EINVAL;
    if (size < CPU_ALLOC_SIZE(MANY_CPUS))
        return -1;
    CPU_ZERO_S(size, set);
    for (size_t cpu = 1; cpu < MANY_CPUS; cpu += 2)
        CPU_SET_S(cpu, size, set);
    return 0;
}

int sched_setaffinity(pid_t thread, size_t size, const cpu_set_t *set)
{
    (void)thread;
    assert_int_equal(CPU_COUNT_S(size, set), 1);
    for (pinned_to = 0; !CPU_ISSET_S(pinned_to, size, set);)
        pinned_to++;
    return 0;
}

static void there_may_be_more_than_1024_cpus(void **state)
{
    (void)state;
    assert_int_equal(rb_cpu_count(), 2048);
    rb_pin_thread(2047);
    assert_int_equal(pinned_to, 4095);
    rb_pin_thread(2048);
    assert_int_equal(pinned_to, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(workers_that_hinder_only_each_other_are_not_disturbed),
        cmocka_unit_test(time_that_went_to_others_is_lost),
        cmocka_unit_test(the_tightest_cgroup_sets_the_limit),
        cmocka_unit_test(there_may_be_more_than_1024_cpus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
