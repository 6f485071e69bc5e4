#include "explore/report/sarif.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "build_info.h"
#include "explore/report/finding_names.h"
#include "explore/source/source.h"
#include "explore/story/story.h"
#include "program/escaping.h"
#include "program/text_stream.h"

static struct {
    struct rb_text_stream results;
    uint32_t rules; /* a set of findings */
    bool is_undecided;
} sarif;

/* Brackets would make a link, and braces a placeholder. */
static void write_message(FILE *out, const char *lead, const char *separator, const char *text)
{
    char plain[1024], escaped[2 * sizeof plain], *end = escaped;
    snprintf(plain, sizeof plain, "%s%s%s", lead, separator, text);
    for (const char *from = plain; *from; *end++ = *from++) {
        if (*from == '{' || *from == '}')
            *end++ = *from;
        else if (from[0] == ']' && from[1] == '(')
            *end++ = '\\';
    }
    *end = '\0';
    fputs("\"message\": {\"text\": ", out);
    rb_write_json_string(escaped, out);
    fputc('}', out);
}

static void write_place(FILE *out, struct rbx_line line)
{
    const char *path = rbx_line_path_from_here(line);
    fprintf(out, "\"physicalLocation\": {\"artifactLocation\": {\"uri\": \"%s",
            *path == '/' ? "file://" : "");
    for (const unsigned char *byte = (const unsigned char *)path; *byte; byte++)
        fprintf(out, (*byte < 0x80 && isalnum(*byte)) || strchr("/-._~", *byte) ? "%c" : "%%%02X",
                *byte);
    fprintf(out, "\"}, \"region\": {\"startLine\": %d}}", line.number > 0 ? line.number : 1);
}

static void write_location(FILE *out, rbx_site site, bool has_line, const char *text)
{
    if (has_line && rbx_line_of(site).file) {
        write_place(out, rbx_line_of(site));
        fputs(", ", out);
    }
    write_message(out, rbx_site_thread(site), " ", text);
}

static void write_flows(FILE *out, const struct rbx_selection *selection)
{
    const struct rbx_fibers *fibers = &selection->fibers;
    fputs(",\n \"codeFlows\": [{\"threadFlows\": [", out);
    RBX_EACH_FIBER (fiber, fibers) {
        fputs(fiber > rbx_next(fibers, 0) ? ",\n  {\"locations\": [" : "{\"locations\": [", out);
        const char *separator = "";
        for (size_t i = 0; i < selection->count; i++) {
            const struct rbx_entry *entry = rbx_trace_entry(selection->steps[i].place);
            if (entry->fiber != fiber)
                continue;
            fprintf(out, "%s\n   {\"executionOrder\": %zu, \"importance\": \"%s\", \"location\": {",
                    separator, i + 1, entry->is_cited ? "essential" : "important");
            write_location(out, entry->site, entry->weight != RBX_HEADING,
                           selection->steps[i].text);
            fputs("}}", out);
            separator = ",";
        }
        fputs("]}", out);
    }
    fputs("]}]", out);
}

static FILE *begin_result(const char *level)
{
    FILE *out = sarif.rules ? sarif.results.file : rb_open_text(&sarif.results);
    fprintf(out, "%s{\"ruleId\": \"%s\", \"level\": \"%s\", ", sarif.rules ? ",\n" : "",
            rbx_findings[rbx_result.finding].name, level);
    sarif.rules |= RBX_BIT(rbx_result.finding);
    write_message(out, rbx_title_of(rbx_result.finding), ": ", rbx_story.detail);
    if (rbx_line_of_finding().file) {
        fputs(",\n \"locations\": [{", out);
        write_place(out, rbx_line_of_finding());
        fputs("}]", out);
    }
    fputs(",\n \"relatedLocations\": [", out);
    for (unsigned i = 0; i < rbx_story.note_count; i++) {
        fprintf(out, "%s{\"id\": %u, ", i ? ",\n  " : "", i + 1);
        write_location(out, rbx_story.notes[i].site, true, rbx_story.notes[i].text);
        fputc('}', out);
    }
    fputc(']', out);
    return out;
}

void rbx_add_sarif_warning(void)
{
    fputc('}', begin_result("warning"));
}

void rbx_add_sarif_finding(const struct rbx_selection *selection, const char *replay_id)
{
    sarif.is_undecided = rbx_result.finding == RBX_UNSUPPORTED;
    FILE *out = begin_result(sarif.is_undecided ? "note" : "error");
    if (selection->count && !sarif.is_undecided)
        write_flows(out, selection);
    fputs(",\n \"properties\": {\"replayId\": ", out);
    rb_write_json_string(replay_id, out);
    fputs("}}", out);
}

void rbx_print_sarif(void)
{
    fputs("{\"version\": \"2.1.0\", \"$schema\": \"https://docs.oasis-open.org/sarif/sarif/v2.1.0/"
          "errata01/os/schemas/sarif-schema-2.1.0.json\",\n\"runs\": [{\"tool\": {\"driver\": "
          "{\"name\": \"Reclaimbench\", \"version\": \"" RB_VERSION "\", \"rules\": [",
          stdout);
    RBX_EACH (rule, sarif.rules)
        printf("%s{\"id\": \"%s\", \"shortDescription\": {\"text\": \"%s\"}}",
               sarif.rules & (RBX_BIT(rule) - 1) ? ", " : "", rbx_findings[rule].name,
               rbx_title_of(rule));
    char *results = sarif.rules ? rb_close_text(&sarif.results) : NULL;
    printf("]}},\n\"invocations\": [{\"executionSuccessful\": %s}],\n\"results\": [%s]}]}\n",
           sarif.is_undecided ? "false" : "true", results ? results : "");
    free(results);
}
