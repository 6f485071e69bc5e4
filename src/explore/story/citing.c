#include "explore/story/citing.h"

#include "explore/engine/finding.h"

void rbx_need(size_t n)
{
    if (n != RBX_NO_ENTRY && !rbx_trace_entry(n)->in_scheme)
        rbx_trace_entry(n)->is_needed = true;
}

void rbx_cite(size_t n, const char *before, const char *after)
{
    struct rbx_entry *entry = n == RBX_NO_ENTRY ? NULL : rbx_trace_entry(n);
    if (!entry || entry->is_cited)
        return;
    entry->is_cited = entry->is_needed = true;
    rbx_story.scheme_at_fault |= entry->in_scheme;
    rbx_note(entry->site, "%s%s%s%s", before, entry->text,
             rbx_reads_initial(n) ? RBX_INITIAL_VALUE : "", after);
}

void rbx_cite_instruction(size_t n, const char *before, const char *after)
{
    unsigned count = rbx_story.note_count;
    rbx_cite(n, before, after);
    if (rbx_story.note_count > count)
        rbx_story.notes[count].is_of_instruction = true;
}
