/* From a chromosome to a plan, written in the plan's draft. Each gene in turn takes its earliest
 * start, in its first window that has one, or is skipped. A start counts only if all the pins
 * after it still holds; failing that, the gene tries the same window after the next pin. */
#ifndef SLP_DECODER_H
#define SLP_DECODER_H

#include "search/genetic/memo.h"
#include "search/job.h"

/* No plan inside the limits scores further from zero. */
#define SLP_SCORE_BOUND 0x1000000000000LL

typedef struct slp_waypoint {
    slp_position position;
    uint32_t pins_left;
    uint32_t next_entry; /* of the best plan; the pins that are left stand from here on */
} slp_waypoint;

/* Only `gene`, `tries`, `genes` and the memos' questions are saved. The rest is replayed. */
typedef struct slp_decoder {
    slp_waypoint trial; /* after the pins that this gene has let pass; in the end, the result */
    slp_waypoint probe; /* checks the pins after this gene */
    uint32_t gene;
    uint32_t tries; /* small actions spent on this gene */
    uint32_t length;
    uint32_t window;
    uint32_t action;
    uint32_t memo_count; /* 0 in a replay, which must leave the memos alone */
    uint16_t *genes;
    slp_waypoint *trail;    /* before each gene, so that a shared beginning is decoded once */
    uint16_t *first_window; /* of each target that is neither pinned nor committed */
    uint16_t *next_window;  /* of the same target, in order of opening */
    slp_memo *memos;
} slp_decoder;

/* Listing each target's windows takes so many calls of slp_decoder_list, numbered from 0. */
uint32_t slp_decoder_list_steps(const slp_job *job);
void slp_decoder_list(const slp_job *job, slp_decoder *decoder, uint32_t step);

/* Needed once for each gene, before the first rewind. */
void slp_decoder_clear_gene(slp_decoder *decoder, uint32_t gene);

/* Forgets the trail. Needed at first, and whenever the draft has been adopted. */
void slp_decoder_rewind(const slp_job *job, slp_decoder *decoder);

/* Takes a copy of `genes`, and goes back to the first that differs from the last chromosome. */
void slp_decoder_begin(slp_decoder *decoder, const uint16_t *genes);

/* One bounded move, whose cost it adds to `*work`. The end of the plan, or null until then. */
const slp_position *slp_decoder_advance(const slp_job *job, slp_decoder *decoder, uint32_t *work);

/* Rebuilds what is not saved but for the memos' answers, given the lists and distinct genes. False
 * if it cannot. */
bool slp_decoder_replay(const slp_job *job, slp_decoder *decoder, uint32_t *work);

#endif
