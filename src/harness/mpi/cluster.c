/* Spreads a run over MPI ranks, one worker to a rank. Rank 0 is the last worker, the consumer. */
#include <inttypes.h>
#include <mpi.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/mpi/vigil.h"
#include "harness/state/cluster.h"

/* Worker k is rank k + 1, so the consumer comes round to rank 0. */
static int rank_of(const struct rb_run *run, unsigned worker)
{
    return (int)((worker + 1) % run->worker_count);
}

static MPI_Request producers_done = MPI_REQUEST_NULL;
static bool joined_barrier;
static uint64_t lined_up_ns;
static const struct rb_run *gathered;

/* All has been reported by now, so if MPI hangs, `status` still stands. */
static void finalize(const struct rb_config *config, enum rb_exit status)
{
    struct rb_vigil vigil = {
        .call = "MPI_Finalize", .limit_ms = config->timeout_ms, .status = status};
    rb_begin_vigil(&vigil);
    MPI_Finalize();
    rb_end_vigil(&vigil);
}

static unsigned join(struct rb_config *config)
{
    int level, rank, ranks;
    struct rb_vigil vigil = {.call = "MPI_Init", .limit_ms = RB_FOREVER};
    rb_begin_vigil(&vigil);
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
    MPI_Bcast(&config->seed, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
    rb_end_vigil(&vigil);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (level < MPI_THREAD_SERIALIZED)
        rb_fail(RB_EXIT_RESOURCE, "this MPI does not offer MPI_THREAD_SERIALIZED");
    if (ranks < 2 || ranks > RB_MAX_THREADS + 1) {
        rb_warn("%d rank(s): expected 2 to %d, a consumer and its producers; start it with "
                "mpirun -np 2, from the MPI that it was built with",
                ranks, RB_MAX_THREADS + 1);
        finalize(config, RB_EXIT_USAGE);
        _exit(RB_EXIT_USAGE);
    }
    if (config->threads != RB_UNSET && config->threads + 1 != (uint64_t)ranks)
        rb_fail(RB_EXIT_USAGE,
                "-t '%" PRIu64 "': expected %d, one producer for each rank but the "
                "first",
                config->threads, ranks - 1);
    config->threads = (uint64_t)ranks - 1;
    return (unsigned)(rank ? rank : ranks) - 1;
}

static void line_up(void)
{
    MPI_Barrier(MPI_COMM_WORLD);
    lined_up_ns = rb_now_ns();
}

/* A barrier that does not block: producers enter it when they finish, and the consumer polls it. */
static bool others_have_finished(void)
{
    int done;
    if (!joined_barrier)
        MPI_Ibarrier(MPI_COMM_WORLD, &producers_done);
    joined_barrier = true;
    MPI_Test(&producers_done, &done, MPI_STATUS_IGNORE);
    return done;
}

static void send_or_receive(void *data, size_t size, int from, int me)
{
    if (me == from)
        MPI_Send(data, (int)size, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    else if (me == 0)
        MPI_Recv(data, (int)size, MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void gather(struct rb_run *run)
{
    gathered = run;
    while (!others_have_finished())
        continue;
    /* Hosts have clocks of their own, so times are taken from the moment of lining up. */
    run->workers[run->first_local].start_ns -= lined_up_ns;
    run->workers[run->first_local].end_ns -= lined_up_ns;
    int me = rank_of(run, run->first_local);
    /* Every rank has arrived, so from here on a long wait at rank 0 is a hang. */
    atomic_store(&run->excused, me != 0);
    for (unsigned i = 0; i + 1 < run->worker_count; i++) {
        struct rb_worker *worker = &run->workers[i];
        send_or_receive(worker, offsetof(struct rb_worker, run), rank_of(run, i), me);
        if (run->config.latency)
            send_or_receive(worker->latency, RB_VERBS * sizeof *worker->latency, rank_of(run, i),
                            me);
        rb_counter_add(&run->chores, 1);
    }
}

static void leave(void)
{
    finalize(&gathered->config, rb_outcome_status(gathered->verdict.outcome));
    /* MPI has exit handlers too, and nobody is left to hear an alarm. */
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
}

const struct rb_cluster rb_linked_cluster = {"mpirun", join, line_up, others_have_finished,
                                             gather,   leave};
