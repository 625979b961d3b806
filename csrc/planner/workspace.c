#include "planner/workspace.h"

/* The rest of the fixed part of SLP_WORKSPACE_BYTES is for alignment and list heads. */
#define HEADER_BYTES 2496U

SLP_STATIC_ASSERT(header_fits, sizeof(slp_planner) <= HEADER_BYTES);

#if defined(__GNUC__)
typedef uint32_t __attribute__((may_alias)) any_word;
#else
typedef uint32_t any_word;
#endif

#define CAPACITY_WORDS (sizeof(slp_capacity) / sizeof(uint32_t))

static bool is_within_limits(const slp_capacity *capacity) {
    static const slp_capacity limits = {.targets = SLP_MAX_TARGETS,
                                        .windows = SLP_MAX_WINDOWS,
                                        .track_pieces = SLP_MAX_TRACK_PIECES,
                                        .supply_spans = SLP_MAX_SUPPLY_SPANS,
                                        .blackouts = SLP_MAX_BLACKOUTS,
                                        .orbit_points = SLP_MAX_ORBIT_POINTS,
                                        .genes = SLP_MAX_GENES,
                                        .population = SLP_MAX_POPULATION};
    const any_word *counts = (const void *)capacity;
    const any_word *most = (const void *)&limits;
    size_t i = 0U;
    while ((i < CAPACITY_WORDS) && (counts[i] <= most[i])) {
        i++;
    }
    return i == CAPACITY_WORDS;
}

size_t slp_workspace_bytes(const slp_capacity *capacity) {
    size_t bytes = 0U;
    if ((capacity != NULL) && is_within_limits(capacity)) {
        bytes = SLP_WORKSPACE_BYTES(capacity->targets, capacity->windows, capacity->track_pieces,
                                    capacity->supply_spans, capacity->blackouts,
                                    capacity->orbit_points, capacity->genes, capacity->population);
    }
    return bytes;
}

slp_status slp_workspace_fits(const void *memory, size_t bytes, const slp_capacity *capacity) {
    const size_t needed = slp_workspace_bytes(capacity);
    if (needed == 0U) {
        return SLP_E_CAPACITY;
    }
    if (((SLP_WITH_GENETIC == 0) && (capacity->genes != 0U)) ||
        ((SLP_WITH_SIGHT == 0) && (capacity->orbit_points != 0U))) {
        return SLP_E_LEFT_OUT;
    }
    return ((bytes < needed) || (((uintptr_t)memory & 7U) != 0U)) ? SLP_E_MEMORY : SLP_OK;
}

slp_planner *slp_workspace_lay_out(void *memory, const slp_capacity *capacity) {
    slp_planner *planner = memory;
    slp_problem *problem = &planner->problem;
    uint8_t *next = memory;
    (void)memset(memory, 0, slp_workspace_bytes(capacity));
    (void)slp_take(&next, HEADER_BYTES);
    problem->capacity = *capacity;

    planner->regions[0].begin = next;
    problem->targets = slp_take(&next, capacity->targets * sizeof(slp_target));
    problem->windows = slp_take(&next, capacity->windows * sizeof(slp_window));
    problem->cubics = slp_take(&next, capacity->track_pieces * sizeof(slp_cubic));
    for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
        problem->supply[store] = slp_take(&next, capacity->supply_spans * sizeof(slp_supply));
    }
    problem->blackouts = slp_take(&next, capacity->blackouts * sizeof(slp_blackout));
    if ((SLP_WITH_SIGHT != 0) && (capacity->orbit_points != 0U)) {
        problem->orbit.points = slp_take(&next, capacity->orbit_points * sizeof(slp_orbit_point));
        problem->sites = slp_take(&next, capacity->targets * sizeof(slp_site_entry));
    }
    planner->regions[0].end = next;

    planner->regions[1].begin = next;
    planner->plan.entries = slp_take(&next, capacity->targets * sizeof(slp_entry));
    planner->plan.draft = slp_take(&next, capacity->targets * sizeof(slp_entry));
    planner->job.order.windows = slp_take(&next, capacity->windows * sizeof(uint16_t));
    uint8_t *genetic_end = next;
    if (SLP_WITH_GENETIC != 0) {
        slp_genetic_lay_out(&planner->evolution, capacity, &genetic_end);
    }
    slp_auto_lay_out(&planner->automatic, capacity, &next);
    next = (genetic_end > next) ? genetic_end : next;
    planner->regions[1].end = next;
    SLP_ASSERT((size_t)(next - (uint8_t *)memory) <= slp_workspace_bytes(capacity));

    planner->job.problem = problem;
    planner->job.plan = &planner->plan;
    return planner;
}

/* The two are a multiple of 8 bytes apart. */
static SLP_ONE_COPY void take_sum(const void *begin, const void *end, slp_sum *sum) {
    uint32_t plain = 0U;
    uint32_t weighted = 0U;
    const any_word *words = begin;
    /* Built for size, a loop that tests at its top takes an extra jump each time round. */
    if (words != end) {
        do {
            plain += words[0];
            weighted += plain;
            plain += words[1];
            weighted += plain;
            words = &words[2];
        } while (words != end);
    }
    sum->plain = plain;
    sum->weighted = weighted;
}

static SLP_ONE_COPY bool has_sum(const void *begin, const void *end, const slp_sum *expected) {
    slp_sum sum;
    take_sum(begin, end, &sum);
    return (sum.plain == expected->plain) && (sum.weighted == expected->weighted);
}

slp_status slp_enter(const slp_planner *planner, uint32_t regions) {
    if (planner == NULL) {
        return SLP_E_NULL;
    }
    /* The second test refuses a block of zeros, and a planner that was copied elsewhere. */
    bool sound = has_sum(planner->regions, &planner[1], &planner->header_sum) &&
                 (planner->job.plan == &planner->plan);
    for (uint32_t i = 0U; sound && (i < 2U); i++) {
        if (((regions & ~planner->unsealed) & (1U << i)) != 0U) {
            const slp_region *region = &planner->regions[i];
            sound = has_sum(region->begin, region->end, &region->sum);
        }
    }
    return sound ? SLP_OK : SLP_E_CORRUPT;
}

slp_capacity slp_capacity_used(const slp_planner *planner) {
    const slp_problem *problem = &planner->problem;
    const uint32_t *spans = problem->supply_count;
    slp_capacity used = {0};
    used.targets = problem->target_count;
    used.windows = problem->window_count;
    used.track_pieces = problem->piece_count;
    used.supply_spans = (spans[0] > spans[1]) ? spans[0] : spans[1];
    used.blackouts = problem->blackout_count;
    used.orbit_points = problem->orbit.count;
    if ((planner->begun != 0U) && slp_is_genetic(planner)) {
        used.genes = planner->evolution.rules.genes;
        used.population = planner->evolution.rules.population;
    }
    return used;
}

static void raise_high_water(slp_planner *planner) {
    const slp_capacity used = slp_capacity_used(planner);
    const any_word *counts = (const void *)&used;
    any_word *marks = (void *)&planner->problem.high_water;
    for (size_t i = 0U; i < CAPACITY_WORDS; i++) {
        marks[i] = (counts[i] > marks[i]) ? counts[i] : marks[i];
    }
}

slp_status slp_leave(slp_planner *planner, slp_status status, uint32_t regions) {
    if ((status >= SLP_E_FIRST) && (planner->refusals[status] < UINT32_MAX)) {
        planner->refusals[status]++;
    }
    raise_high_water(planner);
    for (uint32_t i = 0U; i < 2U; i++) {
        if ((regions & (1U << i)) != 0U) {
            slp_region *region = &planner->regions[i];
            take_sum(region->begin, region->end, &region->sum);
        }
    }
    planner->unsealed &= ~regions;
    take_sum(planner->regions, &planner[1], &planner->header_sum);
    return status;
}

static void add_to_tables_sum(slp_planner *planner, const void *begin, size_t bytes,
                              uint32_t times) {
    slp_region *tables = &planner->regions[0];
    const uint8_t *end = &((const uint8_t *)begin)[bytes];
    const uint32_t words_after = (uint32_t)(tables->end - end) / 4U;
    slp_sum part;
    take_sum(begin, end, &part);
    tables->sum.plain += times * part.plain;
    tables->sum.weighted += times * (part.weighted + (words_after * part.plain));
}

void slp_tables_release(slp_planner *planner, const void *begin, size_t bytes) {
    add_to_tables_sum(planner, begin, bytes, UINT32_MAX);
}

void slp_tables_reseal(slp_planner *planner, const void *begin, size_t bytes) {
    add_to_tables_sum(planner, begin, bytes, 1U);
}
