/* What the calling thread is doing in all domains together. It is for a scheme whose library knows
 * threads and not domains, and that scheme keeps it. */
#ifndef RB_RECLAIM_THIS_THREAD_H
#define RB_RECLAIM_THIS_THREAD_H

struct rb_this_thread {
    unsigned attachments;
    unsigned operations; /* in progress: one in each domain at most */
};

extern __thread struct rb_this_thread rb_this_thread __attribute__((tls_model("initial-exec")));

#endif
