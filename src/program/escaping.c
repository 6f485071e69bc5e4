#include "program/escaping.h"

#include <stdint.h>
#include <string.h>

#define REPLACEMENT "\xef\xbf\xbd"

/* In bytes; or 0, if the text does not start with a character that XML and JSON both allow. */
static size_t character_length(const unsigned char *text)
{
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    if (*text < 0xc2 || *text > 0xf4)
        return *text < 0x80;
    size_t length = *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : 2;
    uint32_t code = *text & 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if (text[i] >> 6 != 2)
            return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    if (code < least[length] || code > 0x10ffff || code >> 11 == 0x1b || code >> 1 == 0x7fff)
        return 0;
    return length;
}

/* Returns how many bytes it has dealt with. */
static size_t write_character(const char *text, FILE *out)
{
    size_t length = character_length((const unsigned char *)text);
    fwrite(length ? text : REPLACEMENT, 1, length ? length : strlen(REPLACEMENT), out);
    return length ? length : 1;
}

void rb_write_json_string(const char *text, FILE *out)
{
    fputc('"', out);
    while (*text) {
        if ((unsigned char)*text < ' ')
            fprintf(out, "\\u%04x", (unsigned)*text++);
        else if (*text == '"' || *text == '\\')
            fprintf(out, "\\%c", *text++);
        else
            text += write_character(text, out);
    }
    fputc('"', out);
}

void rb_write_markup_text(const char *text, FILE *out)
{
    static const char specials[] = "<>&\"";
    static const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;"};
    while (*text) {
        const char *special = strchr(specials, *text);
        if (special || ((unsigned char)*text < ' ' && *text != '\n' && *text != '\t')) {
            fputs(special ? entities[special - specials] : REPLACEMENT, out);
            text++;
        } else {
            text += write_character(text, out);
        }
    }
}
