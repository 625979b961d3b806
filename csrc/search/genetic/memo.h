/* Earliest starts that were found before. The individuals of a population are much alike, so most
 * slews that the decoder asks about it has asked about already. */
#ifndef SLP_MEMO_H
#define SLP_MEMO_H

#include "model/plan.h"

#define SLP_MEMOS_PER_GENE 16U

typedef struct slp_memo {
    int32_t from_ms;
    uint16_t from_window; /* SLP_NO_INDEX for the plan's origin */
    uint16_t window;      /* SLP_NO_INDEX in an empty memo */
    /* Derived. */
    int32_t start_ms;
    int32_t slew_ms; /* negative if the window has no start */
} slp_memo;

/* Fills in the answer of a memo whose observation before ends at `from`. */
void slp_memo_answer(const slp_problem *problem, const slp_pose *from, slp_memo *memo,
                     uint32_t *work);

/* Safe on any contents. Works out the answer again. */
bool slp_memo_is_valid(const slp_problem *problem, const slp_plan *plan, slp_memo *memo,
                       uint32_t *work);

/* The one place among `count` for a question. */
static inline uint32_t slp_memo_place(const slp_memo *question, uint32_t count) {
    const uint32_t key = (uint32_t)question->from_ms + ((uint32_t)question->window * 0x85EBCA6BU);
    return slp_umul_high((key ^ (key >> 15)) * 0x9E3779B9U, count);
}

static inline bool slp_memo_matches(const slp_memo *memo, const slp_memo *question) {
    return (memo->from_ms == question->from_ms) && (memo->window == question->window) &&
           (memo->from_window == question->from_window);
}

#endif
