/* Columns that fit a terminal of 80. */
#include "console/table.h"

#include "base/json.h"
#include "base/memory.h"

#include <math.h>

enum { LABEL_WIDTH = 27, VALUE_WIDTH = 13 };

struct stages stages_member(struct stages stages, const char *key)
{
    for (int s = 0; s < stages.count; s++)
        stages.of[s] = json_object_get(stages.of[s], key);
    return stages;
}

struct stages stages_element(struct stages stages, size_t index)
{
    for (int s = 0; s < stages.count; s++)
        stages.of[s] = json_array_get(stages.of[s], index);
    return stages;
}

struct shown_unit table_unit(const json_t *result, const char *measure, const char *si_name)
{
    const json_t *unit = json_object_get(json_object_get(result, "display_units"), measure);
    return (struct shown_unit){json_get_text(unit, "name", si_name),
                               json_get_number(unit, "size", 1)};
}

void table_label(const char *prefix, const char *name)
{
    char *label = memory_format("  %s%s", prefix, name);
    int width = console_width(label);
    console_print_cell(stdout, label, width > LABEL_WIDTH ? width : LABEL_WIDTH);
    if (width >= LABEL_WIDTH)
        printf("\n%*s", LABEL_WIDTH, "");
    free(label);
}

void table_word(const char *word)
{
    printf("%*s", VALUE_WIDTH, word);
}

void table_figure(double value, enum table_style style)
{
    value += 0.0; /* Turns -0 into 0. */
    if (isnan(value))
        table_word("-");
    else if (style == AS_COUNT)
        printf("%*.0f", VALUE_WIDTH, value);
    else if (style == AS_PERCENT)
        printf("%*.3g %%", VALUE_WIDTH - 2, value);
    else
        printf("%*.6g", VALUE_WIDTH, value);
}

bool table_start_row(const char *prefix, const char *name, struct stages values, double unit_size,
                     enum table_style style)
{
    if (!json_is_number(values.of[0]) && !json_is_number(stages_answer(values)))
        return false;
    table_label(prefix, name);
    for (int s = 0; s < values.count; s++) {
        double value = json_is_number(values.of[s]) ? json_number_value(values.of[s]) : NAN;
        table_figure(value / unit_size, style);
    }
    return true;
}

void table_row(const char *prefix, const char *name, struct stages values, double unit_size,
               enum table_style style)
{
    if (table_start_row(prefix, name, values, unit_size, style))
        putchar('\n');
}

void table_start_titles(struct stages stages)
{
    table_label("", "");
    if (stages.count == 2)
        table_word("unconstrained");
    table_word(stages.count == 2 ? "bounded" : "computed");
}
