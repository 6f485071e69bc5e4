"""Seeded bugs in the schemes that count eras, in deferred counts, and in ebr's note."""

from mutations import FREED_TOO_SOON, SCHEMES, Mutation

HE, IBR, HYALINE = SCHEMES + "he.h", SCHEMES + "ibr.h", SCHEMES + "hyaline.h"
DEFERRED, EBR = SCHEMES + "deferred-rc.h", SCHEMES + "ebr.h"
LIFETIMES = "src/reclaim/lifetimes.c"

SCHEME_BUGS = [
    Mutation("an era published with no second load", "lazy-list-he", HE,
             "held = era);", "held = era); return ref;", FREED_TOO_SOON),
    Mutation("a guard ignored in the era in which its operation began", "lazy-list-he", HE,
             "era >= began", "era > began", FREED_TOO_SOON),
    Mutation("a lifetime that leaves out the era of birth", "lazy-list-he", LIFETIMES,
             "rb_birth_of(bag->nodes[i]) > latest", "rb_birth_of(bag->nodes[i]) >= latest",
             FREED_TOO_SOON),
    Mutation("reservations read without the heavy fence", "lazy-list-he", LIFETIMES,
             "rb_fence_heavy();", "", FREED_TOO_SOON),
    Mutation("a lifetime that leaves out the era of removal", "lazy-list-ibr", LIFETIMES,
             "found[i].first <= bag->expiry", "found[i].first < bag->expiry", FREED_TOO_SOON),
    Mutation("an interval extended with no second load", "lazy-list-ibr", IBR,
             "while (ibr_extend(self, rb_era_now(self)));",
             "while (ibr_extend(self, rb_era_now(self)) && false);", FREED_TOO_SOON),
    Mutation("intervals taken to protect a step from an unlinked node", "lazy-list-ibr", IBR,
             ".guard_stops_at_unlinked = true,", "", FREED_TOO_SOON),
    Mutation("a reader passed over in the era of a batch's birth", "lazy-list-hyaline", HYALINE,
             "atomic_load(&other->era) >= birth", "atomic_load(&other->era) > birth",
             FREED_TOO_SOON),
    Mutation("a list taken without a swap", "lazy-list-hyaline", HYALINE,
             "atomic_exchange(&local->head, 0);",
             "atomic_load(&local->head); atomic_store(&local->head, 0);", "leak"),
    Mutation("batches handed over without the heavy fence", "lazy-list-hyaline", HYALINE,
             "rb_fence_heavy();", "", FREED_TOO_SOON),
    Mutation("a decrement that is not deferred", "lazy-list-deferred-rc", DEFERRED,
             "ebr_retire(self, deferred_target(old));",
             "deferred_decrement(self, deferred_target(old));", FREED_TOO_SOON),
    Mutation("a dead node's links that keep their counts", "lazy-list-deferred-rc", DEFERRED,
             "i < layout.links", "i + 1 < layout.links", "leak"),
    Mutation("a note that is never read", "lazy-list-ebr", EBR,
             "atomic_load_explicit(&local->note, memory_order_relaxed)", "false", FREED_TOO_SOON),
]
