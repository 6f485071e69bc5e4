/* Any bytes, written as text of another language. What is not UTF-8 becomes U+FFFD. */
#ifndef RB_PROGRAM_ESCAPING_H
#define RB_PROGRAM_ESCAPING_H

#include <stdio.h>

/* With its quotes. */
void rb_write_json_string(const char *text, FILE *out);

/* For HTML or XML, between tags or inside an attribute's double quotes. */
void rb_write_markup_text(const char *text, FILE *out);

#endif
