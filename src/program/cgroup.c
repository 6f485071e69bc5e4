#include "program/cgroup.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "program/small_file.h"

enum { LIST_SIZE = 4096, PATH_SIZE = 2 * LIST_SIZE };

/* The first or second number in a group's file; or 0, as for "max". */
static double number_in(const char *folder, const char *file, int place)
{
    char path[PATH_SIZE + 32], text[64], *rest;
    snprintf(path, sizeof path, "%s/%s", folder, file);
    double first = strtod(rb_read_small_file(path, text, sizeof text), &rest);
    return place == 1 ? first : strtod(rest, NULL);
}

/* A line of the list is "NUMBER:CONTROLLER,CONTROLLER:GROUP". Version 2 names no controller. */
static char *group_of(char *list, const char *controller)
{
    for (char *line; (line = strsep(&list, "\n"));) {
        strsep(&line, ":");
        char *names = strsep(&line, ":");
        for (char *name; line && (name = strsep(&names, ","));)
            if (strcmp(name, controller) == 0)
                return line;
    }
    return NULL;
}

/* Any ancestor of our group can set the limit. `limit_in` gives one above 0, if it has one. */
static double tightest(const char *root, const char *controller, double (*limit_in)(const char *))
{
    char list[LIST_SIZE], path[PATH_SIZE];
    snprintf(path, sizeof path, "%s/proc/self/cgroup", root);
    char *group = group_of(rb_read_small_file(path, list, sizeof list), controller);
    double least = INFINITY;
    for (char *end = group ? strchr(group, '\0') : NULL; end; end = strrchr(group, '/')) {
        *end = '\0';
        snprintf(path, sizeof path, "%s/sys/fs/cgroup/%s%s", root, controller, group);
        double limit = limit_in(path);
        if (limit > 0 && limit < least)
            least = limit;
    }
    return least;
}

static double memory_v1(const char *folder)
{
    return number_in(folder, "memory.limit_in_bytes", 1);
}

static double memory_v2(const char *folder)
{
    return number_in(folder, "memory.max", 1);
}

static double cpus_in(double quota, double period)
{
    return period > 0 ? quota / period : 0;
}

static double cpus_v1(const char *folder)
{
    return cpus_in(number_in(folder, "cpu.cfs_quota_us", 1),
                   number_in(folder, "cpu.cfs_period_us", 1));
}

static double cpus_v2(const char *folder)
{
    return cpus_in(number_in(folder, "cpu.max", 1), number_in(folder, "cpu.max", 2));
}

double rb_cgroup_memory(const char *root)
{
    return fmin(tightest(root, "memory", memory_v1), tightest(root, "", memory_v2));
}

double rb_cgroup_cpus(const char *root)
{
    return fmin(tightest(root, "cpu", cpus_v1), tightest(root, "", cpus_v2));
}
