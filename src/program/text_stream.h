/* A text that is written as a stream. */
#ifndef RB_EXPLORE____PROGRAM_TEXT_STREAM_H
#define RB_EXPLORE____PROGRAM_TEXT_STREAM_H

#include <stdio.h>

#include "sync/fail.h"

struct rb_text_stream {
    FILE *file;
    char *text;
    size_t size;
};

static inline FILE *rb_open_text(struct rb_text_stream *stream)
{
    stream->file = open_memstream(&stream->text, &stream->size);
    if (!stream->file)
        rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot open a stream");
    return stream->file;
}

/* The caller frees the text. */
static inline char *rb_close_text(struct rb_text_stream *stream)
{
    if (fclose(stream->file))
        rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot write a text");
    return stream->text;
}

#endif
