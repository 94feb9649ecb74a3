/* Warnings of the keywords of a grid that are not applied. */
#include "formats/grdecl/parser.h"
#include "text/words.h"

#include <math.h>
#include <string.h>

enum { MAX_WARNINGS = 50 };

/* These have no bearing on the flow of one phase: they steer the output, or concern saturations,
 * capillarity, heat or diffusion. */
static const char harmless[] =
    "ECHO NOECHO INIT GRIDFILE NOGGF MESSAGES NEWTRAN COORDSYS GDORIENT NOWARN WARN EXTRAPMS DEBUG "
    "COLUMNS FORMFEED ENDSKIP ENDFIN SKIP300 EOS IMBNUM ENDNUM MISCNUM PLMIXNUM TNUM ISOLNUM "
    "SWATINIT SWAT SGAS PRESSURE SWL SWCR SWU SGL SGCR SGU SOWCR SOGCR JFUNC JFUNCR "
    "THCONR THCONSF THCROCK THCOIL THCGAS THCWATER HEATCR HEATCRT DIFFMX DIFFMY DIFFMZ DISPERC";

bool parser_may_warn(struct parser *parser)
{
    return parser->warning_count++ < MAX_WARNINGS;
}

void parser_pass_over(struct parser *parser, const char *keyword)
{
    bool is_harmless = words_hold(harmless, keyword) || strncmp(keyword, "FIP", 3) == 0;
    if (!parser_is_in_grid(parser) || is_harmless || !parser_may_warn(parser))
        return;
    findings_warn(parser->findings, "keyword_not_applied",
                  "The keyword %s is not applied, so the flow may differ from that of a "
                  "simulator that applies it.",
                  keyword);
}

static bool has_other_than_one(const struct deck_array *array)
{
    for (size_t i = 0; i < array->count; i++)
        if (fabs(array->values[i] - 1) > 0)
            return true;
    return false;
}

static void warn_if_unused(bool is_given, const char *keyword, struct findings *findings)
{
    if (is_given)
        findings_warn(findings, "keyword_not_applied",
                      "The keyword %s in the permeability's file is not applied. It would be, in "
                      "the file of the grid itself.",
                      keyword);
}

void deck_warn_of_unused(struct deck *deck, struct findings *findings)
{
    for (const struct deck_array *a = deck->arrays; a < deck->arrays + deck->array_count; a++)
        if (parser_is_factor(a->name) && !words_hold("ACTNUM MULTPV", a->name))
            warn_if_unused(has_other_than_one(a), a->name, findings);
    for (size_t f = 0; f < deck->fault_count; f++) {
        const struct fault *fault = &deck->faults[f];
        warn_if_unused(fault->grid_multiplier * fault->edit_multiplier != 1, "MULTFLT", findings);
    }
    for (int d = 0; d < 3; d++)
        warn_if_unused(deck->edits[d], (const char *[]){"TRANX", "TRANY", "TRANZ"}[d], findings);
    warn_if_unused(deck->flow_multiplier_count, "MULTREGT", findings);
    warn_if_unused(deck->connection_count, "NNC", findings);
    warn_if_unused(deck->min_pore_volume > 0, "MINPV", findings);
}
