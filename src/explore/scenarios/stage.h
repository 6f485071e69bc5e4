/* The structure under test in its domain: setting it up, running operations on it, and taking it
 * down. Fibers call these. */
#ifndef RB_EXPLORE_SCENARIOS_STAGE_H
#define RB_EXPLORE_SCENARIOS_STAGE_H

#include "explore/scenarios/scenario.h"

extern const struct rb_scheme *const rbx_tested_scheme;
extern const unsigned rbx_demanded_consumers;
extern const struct rbx_scenario *rbx_scenario;
extern struct rbx_scene rbx_scene;

/* rbx_scene is filled in. Returns the domain. */
struct rb_domain *rbx_stage_set_up(uint32_t initial, bool reuse_addresses);

/* The first fills in the event's result, which for a scan goes where the event points. The second
 * counts the operation as finished. */
void rbx_stage_perform(struct rb_thread *self, struct rb_event *event);
void rbx_stage_finish(const struct rb_event *event);

/* For the history's note_shown. */
void rbx_stage_note_unordered(const struct rb_event *event, bool is_culprit);

/* The prologue's nth turn. It is no part of the history, but must not fail. */
void rbx_stage_prologue_turn(struct rb_thread *self, unsigned thread, uint32_t n);

void rbx_stage_read(struct rb_contents *contents);

/* Destroys everything, and looks for leaks. */
void rbx_stage_tear_down(void);

/* For a use after free that has just ended a traced schedule: says whose fault it seems to be. */
void rbx_stage_assign_blame(void);

#endif
