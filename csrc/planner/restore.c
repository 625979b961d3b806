/* slp_restore, whole and in slices. Between slices the workspace is sealed like any other, but it
 * answers no other call until it has been vetted. */
#include "planner/check.h"
#include "planner/format.h"
#include "planner/parts.h"
#include "planner/slices.h"
#include "serial/crc.h"

#define LEAST_BYTES 48U /* the shortest preamble, and the CRC */

enum { PHASE_CRC, PHASE_LAY_OUT, PHASE_READ, PHASE_VET };

/* The save, and its preamble. */
typedef struct source {
    slp_stream reader;
    slp_preamble head;
} source;

/* Leaves the reader at the start, with the CRC past its limit. */
static slp_status open_source(const uint8_t *saved, size_t saved_bytes, source *from) {
    (void)memset(from, 0, sizeof(*from));
    from->reader.source = saved;
    from->reader.limit = saved_bytes;
    slp_preamble_transfer(&from->reader, &from->head);
    if ((from->head.magic != SLP_SAVE_MAGIC) || (from->head.total_bytes > saved_bytes) ||
        (from->head.total_bytes < LEAST_BYTES)) {
        return SLP_E_SAVE_DAMAGED;
    }
    from->reader.position = 0U;
    from->reader.limit = from->head.total_bytes - SLP_SAVE_CRC_BYTES;
    return SLP_OK;
}

/* Gives the reader the next slice. True if it is the last, and then the next phase begins. */
static bool take_slice(slp_stream *reader, slp_slices *slices, uint32_t work) {
    const size_t end = slp_slice_end(slices->cursor[0], reader->limit, work);
    const bool last = end == reader->limit;
    reader->slice_begin = (slices->cursor[0] < end) ? slices->cursor[0] : end;
    reader->slice_end = end;
    slices->cursor[0] = last ? 0U : (uint32_t)end;
    slices->phase += last ? 1U : 0U;
    return last;
}

static slp_status check_crc(source *from, slp_slices *slices, uint32_t work) {
    slp_stream *reader = &from->reader;
    const bool last = take_slice(reader, slices, work);
    uint32_t crc = 0U;
    slices->crc = slp_crc32(slices->crc, &reader->source[reader->slice_begin],
                            reader->slice_end - reader->slice_begin);
    if (!last) {
        return SLP_OK;
    }
    reader->position = reader->limit;
    reader->limit += SLP_SAVE_CRC_BYTES;
    slp_stream_words(reader, &crc, 1U);
    if (crc != slices->crc) {
        return SLP_E_SAVE_DAMAGED;
    }
    if ((from->head.version == 0U) || (from->head.version > SLP_SAVE_VERSION)) {
        return SLP_E_SAVE_VERSION;
    }
    return (slp_workspace_bytes(&from->head.capacity) != 0U) ? SLP_OK : SLP_E_SAVE_DAMAGED;
}

slp_status slp_saved_capacity(const uint8_t *saved, size_t saved_bytes, slp_capacity *capacity) {
    slp_slices slices = {0};
    source from;
    if ((saved == NULL) || (capacity == NULL)) {
        return SLP_E_NULL;
    }
    slp_status status = open_source(saved, saved_bytes, &from);
    if (status == SLP_OK) {
        status = check_crc(&from, &slices, UINT32_MAX);
    }
    if (status == SLP_OK) {
        *capacity = from.head.capacity;
    }
    return status;
}

static slp_status vet(slp_planner *planner, const source *from, slp_slices *slices, uint32_t work) {
    const slp_status status =
        slp_parts_can_serve(&planner->problem) ? slp_vet(planner, slices, work) : SLP_E_LEFT_OUT;
    if (status == SLP_DONE) {
        if (from->head.version == 1U) {
            slp_parts_upgrade(&planner->problem);
        }
        planner->restoring = 0U;
    }
    return (status == SLP_E_CORRUPT) ? SLP_E_SAVE_DAMAGED : status;
}

/* One slice of the phases that write to `memory`. */
static slp_status fill(void *memory, size_t bytes, source *from, slp_slices *slices,
                       uint32_t work) {
    slp_planner *planner = memory;
    slp_status status = slp_workspace_fits(memory, bytes, &from->head.capacity);
    if (status != SLP_OK) {
        return status;
    }
    if (slices->phase == (uint32_t)PHASE_LAY_OUT) {
        slp_workspace_lay_out(memory, &from->head.capacity)->restoring = 1U;
        slices->phase++;
    } else if (!slp_is_sealed(planner, SLP_EVERYTHING) || (planner->restoring == 0U)) {
        return SLP_E_CORRUPT;
    } else if (slices->phase == (uint32_t)PHASE_READ) {
        (void)take_slice(&from->reader, slices, work);
        if (!slp_planner_transfer(&from->reader, &from->head, planner) ||
            (from->reader.position != from->reader.limit)) {
            status = SLP_E_SAVE_DAMAGED;
        }
    } else {
        status = vet(planner, from, slices, work);
    }
    slp_seal(planner, SLP_EVERYTHING);
    return status;
}

slp_status slp_restore_slice(void *memory, size_t bytes, const uint8_t *saved, size_t saved_bytes,
                             slp_slices *slices, uint32_t work, slp_planner **planner) {
    source from;
    slp_status status = SLP_E_NULL;
    if ((memory != NULL) && (saved != NULL) && (slices != NULL) && (planner != NULL)) {
        status = open_source(saved, saved_bytes, &from);
    }
    if (status == SLP_OK) {
        status = (slices->phase == (uint32_t)PHASE_CRC) ? check_crc(&from, slices, work)
                                                        : fill(memory, bytes, &from, slices, work);
    }
    if (status == SLP_DONE) {
        *planner = memory;
    }
    return slp_end_slice(slices, status);
}

slp_status slp_restore(void *memory, size_t bytes, const uint8_t *saved, size_t saved_bytes,
                       slp_planner **planner) {
    slp_slices slices = {0};
    slp_status status = SLP_OK;
    while (status == SLP_OK) {
        status = slp_restore_slice(memory, bytes, saved, saved_bytes, &slices, UINT32_MAX, planner);
    }
    return (status == SLP_DONE) ? SLP_OK : status;
}
