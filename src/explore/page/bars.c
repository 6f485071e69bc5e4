#include "explore/page/bars.h"

#include <string.h>

#include "explore/engine/finding.h"
#include "explore/page/markup.h"
#include "explore/story/dependence.h"

/* The history's clock ticks at each call and at each return. */
void rbx_write_bars(FILE *out)
{
    size_t returns[RBX_MOST_TICKS] = {0}; /* by the time of the call */
    unsigned ends[RBX_MOST_TICKS], ticks = 0;
    for (size_t n = rbx_extent.start; n < rbx_extent.end; n++) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->deed != RBX_RETURN_DEED || !entry->before)
            continue;
        returns[entry->before] = n;
        ticks = ends[entry->before] = (unsigned)entry->after;
    }
    if (!ticks)
        return;
    rbx_markup(out,
               "<h2>The operations</h2>\n<p>Time runs to the right. An operation must seem to "
               "happen at one moment within its bar. No choice of moments gives the results of "
               "those that are marked.</p>\n<div class=\"bars\" style=\"--ticks:%u\">\n",
               ticks);
    for (unsigned call = 1; call < RBX_MOST_TICKS; call++) {
        if (!returns[call])
            continue;
        const struct rbx_entry *entry = rbx_trace_entry(returns[call]);
        bool is_unordered = rbx_story.unordered >> call & 1;
        rbx_markup(out,
                   "<div class=\"operation t%u%s\"><p><b>%s</b> %s <em>%s</em></p><div>"
                   "<span style=\"grid-column:%u/%u\"></span></div></div>\n",
                   entry->fiber % 6, is_unordered ? " unordered" : "", rbx_site_thread(entry->site),
                   entry->text + strlen("ends "),
                   rbx_story.culprit >> call & 1 ? "cannot be explained"
                   : is_unordered                ? "cannot be ordered"
                                                 : "",
                   call, ends[call] + 1);
    }
    fputs("</div>\n", out);
}
