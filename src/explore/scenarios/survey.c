#include "explore/scenarios/survey.h"

#include "explore/memory/blocks.h"
#include "explore/runtime/hook.h"
#include "explore/scenarios/stage.h"
#include "explore/search/sampler.h"

enum {
    TURNS = 1100,
    FIRST_THRESHOLD = 3, /* ordinary scenarios reach those before it */
    MOST_STEPS = 200000,
    SMALL_BYTES = 16384,
    SMALL_STEPS = 2000,
    LEAST_RANGE = 16,
};

static struct rbx_survey survey;
static uint32_t turn, initial;

static void add_threshold(void)
{
    unsigned of_this_kind = 0;
    for (unsigned i = 0; i < survey.threshold_count; i++)
        of_this_kind += survey.thresholds[i].prologue == rbx_scene.prologue;
    if (turn >= FIRST_THRESHOLD && of_this_kind < RBX_MAX_THRESHOLDS / 2)
        survey.thresholds[survey.threshold_count++] = (struct rbx_threshold){
            rbx_scene.prologue, turn, (uint32_t)rbx_result.steps * (rbx_alone ? 1 : 4)};
}

static void only_create(void)
{
    rbx_stage_set_up(0, false);
}

static void run_prologue(void)
{
    rbx_scenario->begin(&rbx_scene);
    struct rb_thread *self = rb_attach(rbx_stage_set_up(initial, false));
    if (rbx_scenario->begin_thread)
        rbx_scenario->begin_thread(&rbx_scene, 0);
    for (turn = 0; turn < TURNS && rbx_result.steps < MOST_STEPS; turn++) {
        size_t seen = rbx_coverage_count();
        rbx_stage_prologue_turn(self, 0, turn);
        rbx_step(NULL, RBX_YIELDS); /* for a thread of the scheme's own */
        if (rbx_coverage_count() > seen)
            add_threshold();
    }
}

static enum rbx_finding run(const struct rb_algorithm *algorithm, enum rbx_prologue prologue,
                            uint32_t range, void (*body)(void))
{
    rbx_scene = (struct rbx_scene){.algorithm = algorithm,
                                   .threads = 2,
                                   .prologue = prologue,
                                   .prologue_length = TURNS,
                                   .most_elements = TURNS,
                                   .widest_range = range,
                                   .range = range};
    rbx_schedule = (struct rbx_schedule){.seed = 1};
    rbx_coverage_start();
    rbx_run(&rbx_plain_order, body);
    rbx_coverage_stop();
    return rbx_result.finding;
}

/* A turn at which the code fails is a threshold too, so that a schedule will meet the failure. */
static void survey_prologue(const struct rb_algorithm *algorithm, enum rbx_prologue prologue)
{
    unsigned count = survey.threshold_count;
    initial = prologue == RBX_GROWTH && !survey.grows_unannounced ? TURNS : 0;
    enum rbx_finding finding = run(algorithm, prologue, LEAST_RANGE, run_prologue);
    if (finding && prologue == RBX_GROWTH && survey.grows_unannounced) {
        survey.threshold_count = count;
        survey.grows_unannounced = false;
        survey_prologue(algorithm, prologue);
    } else if (finding && finding != RBX_UNSUPPORTED) {
        add_threshold();
    }
}

/* An array that is indexed by key is right, but too big to try with the greatest key. */
static void survey_range(const struct rb_algorithm *algorithm)
{
    static const uint32_t ranges[] = {LEAST_RANGE, 1024, 65536, RB_KEY_MAX};
    size_t least_bytes = 0;
    uint64_t least_steps = 0;
    for (size_t i = 0; i < RB_LENGTH(ranges); i++) {
        enum rbx_finding finding = run(algorithm, RBX_NO_PROLOGUE, ranges[i], only_create);
        least_bytes = i ? least_bytes : rbx_heap.used;
        least_steps = i ? least_steps : rbx_result.steps;
        if (finding || rbx_heap.used > least_bytes + SMALL_BYTES ||
            rbx_result.steps > least_steps + SMALL_STEPS)
            return;
        survey.widest_range = ranges[i];
    }
}

struct rbx_survey rbx_survey(const struct rb_algorithm *algorithm)
{
    survey = (struct rbx_survey){.widest_range = LEAST_RANGE,
                                 .grows_unannounced = !rbx_scenario->stays_near_initial};
    survey_range(algorithm);
    survey_prologue(algorithm, RBX_CHURN);
    if (!rbx_scenario->starts_empty)
        survey_prologue(algorithm, RBX_GROWTH);
    return survey;
}
