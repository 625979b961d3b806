/* The saved state; docs/c-integration.md has the format. */
#include "planner/sight.h"

#define MAGIC 0x534C5053U /* "SLPS" */
#define FORMAT_VERSION 1U
#define CRC_BYTES 4U

/* Raise this when a search's saved state, or its meaning, changes. A save with another revision
 * still opens whole, and its search begins again from its plan. */
#define SEARCH_REVISION 1U

typedef struct preamble {
    uint32_t magic;
    uint32_t version;
    uint32_t total_bytes;
    slp_capacity capacity;
} preamble;

/* CRC-32 as in zlib, four bits at a time. */
static uint32_t crc_of(const uint8_t *bytes, size_t count) {
    static const uint32_t remainders[16] = {0x00000000U, 0x1DB71064U, 0x3B6E20C8U, 0x26D930ACU,
                                            0x76DC4190U, 0x6B6B51F4U, 0x4DB26158U, 0x5005713CU,
                                            0xEDB88320U, 0xF00F9344U, 0xD6D6A3E8U, 0xCB61B38CU,
                                            0x9B64C2B0U, 0x86D3D2D4U, 0xA00AE278U, 0xBDBDF21CU};
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0U; i < count; i++) {
        crc ^= bytes[i];
        crc = (crc >> 4) ^ remainders[crc & 15U];
        crc = (crc >> 4) ^ remainders[crc & 15U];
    }
    return ~crc;
}

/* False if a count does not fit the capacity. */
static bool transfer_problem(slp_stream *stream, slp_problem *problem) {
    static const slp_layout store = {sizeof(slp_store), 1U, 3U, 0U};
    static const slp_layout target = {sizeof(slp_target), 0U, 4U, 0U};
    static const slp_layout window = {sizeof(slp_window), 0U, 2U, 2U};
    static const slp_layout supply = {sizeof(slp_supply), 0U, 3U, 0U};
    const slp_capacity *capacity = &problem->capacity;
    SLP_STREAM_WORDS(stream, problem->model, max_rate_nrad_s, skip_step_checks);
    slp_stream_records(stream, problem->model.stores, SLP_STORES, &store);
    SLP_STREAM_WORDS(stream, problem->high_water, targets, population);
    SLP_STREAM_WIDE(stream, *problem, origin_ms, levels);
    SLP_STREAM_WORDS(stream, *problem, now_ms, blackout_count);
    if ((problem->target_count > capacity->targets) ||
        (problem->window_count > capacity->windows) ||
        (problem->piece_count > capacity->track_pieces) ||
        (problem->supply_count[SLP_BATTERY] > capacity->supply_spans) ||
        (problem->supply_count[SLP_RECORDER] > capacity->supply_spans) ||
        (problem->blackout_count > capacity->blackouts)) {
        return false;
    }
    slp_stream_records(stream, problem->targets, problem->target_count, &target);
    slp_stream_records(stream, problem->windows, problem->window_count, &window);
    slp_stream_words(stream, problem->cubics, 12U * problem->piece_count);
    for (uint32_t i = 0U; i < (uint32_t)SLP_STORES; i++) {
        slp_stream_records(stream, problem->supply[i], problem->supply_count[i], &supply);
    }
    slp_stream_words(stream, problem->blackouts, 2U * problem->blackout_count);
    return true;
}

static bool transfer_plan(slp_stream *stream, const slp_problem *problem, slp_plan *plan) {
    slp_stream_wide(stream, &plan->score, 1U);
    SLP_STREAM_WORDS(stream, *plan, count, committed);
    const bool fits = plan->count <= problem->target_count;
    slp_stream_words(stream, plan->entries, fits ? (3U * plan->count) : 0U);
    return fits;
}

static bool transfer_search(slp_stream *stream, slp_planner *planner) {
    slp_job *job = &planner->job;
    uint32_t revision = SEARCH_REVISION;
    SLP_STREAM_WORDS(stream, *planner, refusals, started);
    SLP_STREAM_WORDS(stream, job->settings, algorithm, seed);
    slp_stream_wide(stream, &job->settings.budget, 1U);
    SLP_STREAM_WORDS(stream, job->settings.genetic, genes, temperature);
    slp_stream_words(stream, &revision, 1U);
    if (revision != SEARCH_REVISION) {
        slp_restart_search(planner);
        stream->position = (stream->position < stream->limit) ? stream->limit : stream->position;
        return true;
    }
    slp_stream_words(stream, &planner->begun, 1U);
    slp_stream_wide(stream, &planner->granted_work, 1U);
    SLP_STREAM_WIDE(stream, *job, work, evaluations);
    SLP_STREAM_WORDS(stream, *job, generations, random);
    slp_stream_words(stream, &job->order.progress, 1U);
    return (planner->begun == 0U) ||
           (slp_is_genetic(planner) ? slp_genetic_transfer(stream, job, &planner->evolution)
                                    : slp_auto_transfer(stream, job, &planner->automatic));
}

static bool transfer(slp_stream *stream, preamble *head, slp_planner *planner) {
    SLP_STREAM_WORDS(stream, *head, magic, capacity);
    return transfer_problem(stream, &planner->problem) && slp_sight_transfer(stream, planner) &&
           transfer_plan(stream, &planner->problem, &planner->plan) &&
           transfer_search(stream, planner);
}

slp_status slp_save(slp_planner *planner, uint8_t *buffer, size_t room, size_t *bytes) {
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if (status != SLP_OK) {
        return status;
    }
    if ((bytes == NULL) || ((buffer == NULL) && (room != 0U))) {
        return slp_leave(planner, SLP_E_NULL, 0U);
    }
    preamble head = {MAGIC, FORMAT_VERSION, 0U, planner->problem.capacity};
    slp_stream counter = {NULL, NULL, 0U, 0U};
    (void)transfer(&counter, &head, planner);
    *bytes = counter.position + CRC_BYTES;
    if (room >= *bytes) {
        slp_stream writer = {NULL, buffer, 0U, room};
        head.total_bytes = (uint32_t)*bytes;
        (void)transfer(&writer, &head, planner);
        uint32_t crc = crc_of(buffer, writer.position);
        slp_stream_words(&writer, &crc, 1U);
    } else if (buffer != NULL) {
        status = SLP_E_BUFFER;
    } else {
        /* Only asked for the size. */
    }
    return slp_leave(planner, status, 0U);
}

static slp_status read_preamble(const uint8_t *saved, size_t saved_bytes, preamble *head) {
    slp_stream reader = {saved, NULL, 0U, saved_bytes};
    uint32_t crc = 0U;
    SLP_STREAM_WORDS(&reader, *head, magic, capacity);
    if ((head->magic != MAGIC) || (head->total_bytes > saved_bytes) ||
        (head->total_bytes < (sizeof(preamble) + CRC_BYTES))) {
        return SLP_E_SAVE_DAMAGED;
    }
    reader.position = head->total_bytes - CRC_BYTES;
    slp_stream_words(&reader, &crc, 1U);
    if (crc != crc_of(saved, head->total_bytes - CRC_BYTES)) {
        return SLP_E_SAVE_DAMAGED;
    }
    if (head->version != FORMAT_VERSION) {
        return SLP_E_SAVE_VERSION;
    }
    return (slp_workspace_bytes(&head->capacity) != 0U) ? SLP_OK : SLP_E_SAVE_DAMAGED;
}

slp_status slp_saved_capacity(const uint8_t *saved, size_t saved_bytes, slp_capacity *capacity) {
    preamble head;
    if ((saved == NULL) || (capacity == NULL)) {
        return SLP_E_NULL;
    }
    const slp_status status = read_preamble(saved, saved_bytes, &head);
    if (status == SLP_OK) {
        *capacity = head.capacity;
    }
    return status;
}

slp_status slp_restore(void *memory, size_t bytes, const uint8_t *saved, size_t saved_bytes,
                       slp_planner **planner) {
    preamble head;
    if ((memory == NULL) || (saved == NULL) || (planner == NULL)) {
        return SLP_E_NULL;
    }
    slp_status status = read_preamble(saved, saved_bytes, &head);
    if (status == SLP_OK) {
        status = slp_workspace_fits(memory, bytes, &head.capacity);
    }
    if (status != SLP_OK) {
        return status;
    }
    slp_planner *restored = slp_workspace_lay_out(memory, &head.capacity);
    slp_stream reader = {saved, NULL, 0U, head.total_bytes - CRC_BYTES};
    if (!transfer(&reader, &head, restored) || (reader.position != reader.limit) ||
        !slp_planner_is_valid(restored)) {
        return SLP_E_SAVE_DAMAGED;
    }
    *planner = restored;
    return slp_leave(restored, SLP_OK, SLP_EVERYTHING);
}
