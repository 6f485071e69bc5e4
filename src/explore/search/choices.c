#include "explore/search/choices.h"

#include <stdlib.h>
#include <string.h>

#include "program/text_stream.h"

struct rbx_choices rbx_choices;

bool rbx_choices_advance(void)
{
    struct rbx_choices *all = &rbx_choices;
    all->depth = all->at < all->depth ? all->at : all->depth;
    for (; all->depth > all->floor; all->depth--) {
        struct rbx_choice *last = &all->list[all->depth - 1];
        if (last->taken + 1 < last->options) {
            last->taken++;
            return true;
        }
    }
    return false;
}

char *rbx_choices_as_text(const char *prefix, size_t count)
{
    struct rb_text_stream text;
    FILE *out = rb_open_text(&text);
    fputs(prefix, out);
    for (size_t at = 0; at < count; at++)
        if (rbx_choices.list[at].taken)
            fprintf(out, "%zx:%x,", at, rbx_choices.list[at].taken);
    fputc('0', out);
    return rb_close_text(&text);
}

void rbx_choices_load(const char *text, size_t count)
{
    memset(rbx_choices.list, 0, count * sizeof *rbx_choices.list);
    rbx_choices.depth = rbx_choices.floor = count;
    for (char *at = (char *)text; *at;) {
        size_t place = strtoul(at, &at, 16);
        if (*at++ != ':')
            break;
        rbx_choices.list[place % RBX_MOST_CHOICES].taken = (uint16_t)strtoul(at, &at, 16);
        at += *at == ',';
    }
}

double rbx_choices_share(void)
{
    double share = 0, width = 1;
    for (size_t at = 0; at < rbx_choices.depth; at++) {
        const struct rbx_choice *choice = &rbx_choices.list[at];
        width /= choice->options > choice->taken ? choice->options : 1;
        share += choice->options > choice->taken ? choice->taken * width : 0;
    }
    return share;
}
