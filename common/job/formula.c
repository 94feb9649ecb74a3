/* Formulas in x, y, z and t: muParser's byte code, without its assignments, strings and lists. */
#include "job/formula.h"

#include "base/memory.h"
#include "job/typography.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <string.h>

/* From muParser's EErrorCodes, which its C header lacks. */
enum { UNKNOWN_TOKEN = 1, EARLY_END = 2, OPEN_BRACKET = 11, TOO_MANY = 14, TOO_FEW = 15 };

enum { MAX_BRACKET_DEPTH = 200 };

struct formula {
    muParserHandle_t parser;
    double at[3];
    double time;
    char *text;
    bool uses_position, uses_time;
};

double formula_at_time(struct formula *formula, const double world[3], double time)
{
    memcpy(formula->at, world, sizeof formula->at);
    formula->time = time;
    return mupEval(formula->parser);
}

double formula_at(struct formula *formula, const double world[3])
{
    return formula_at_time(formula, world, 0);
}

const char *formula_text(const struct formula *formula)
{
    return formula->text;
}

bool formula_uses_position(const struct formula *formula)
{
    return formula->uses_position;
}

bool formula_uses_time(const struct formula *formula)
{
    return formula->uses_time;
}

bool formula_is_constant(const struct formula *formula)
{
    return !formula->uses_position && !formula->uses_time;
}

void formula_destroy(struct formula *formula)
{
    if (!formula)
        return;
    if (formula->parser)
        mupRelease(formula->parser);
    free(formula->text);
    free(formula);
}

/* Finds what muParser would accept, but not with the meaning that its writer had in mind. Returns
 * the remedy, or NULL. */
static const char *find_misuse(const char *text)
{
    bool compared[MAX_BRACKET_DEPTH + 1] = {false};
    int depth = 0;
    for (const char *at = text; *at; at++) {
        if (!isalnum((unsigned char)*at) && !strchr(" +-*/^().,<>=!&|?:_", *at))
            return "Use only numbers, names, round brackets and + - * / ^ < > == != && || ? :";
        if (*at == '(' && ++depth > MAX_BRACKET_DEPTH)
            return "Its brackets are nested more than 200 deep";
        if (*at == ')' && --depth < 0)
            return "A closing bracket has no opening one";
        if (*at == ',' && depth == 0)
            return "Use a point for decimals; a comma only separates a function's arguments";
        if (strchr("(,&|?:", *at))
            compared[depth] = false;
        if (*at == '<' || *at == '>') {
            if (compared[depth])
                return "Write a range as two comparisons, as in 0 < x && x < 1";
            compared[depth] = true;
        }
        if (strchr("<>!=", *at) && at[1] == '=')
            at++;
        else if (*at == '=')
            return "Nothing can be assigned; to compare, write ==";
    }
    return NULL;
}

static void define_names(struct formula *formula)
{
    muParserHandle_t parser = formula->parser;
    mupDefineVar(parser, "x", &formula->at[0]);
    mupDefineVar(parser, "y", &formula->at[1]);
    mupDefineVar(parser, "z", &formula->at[2]);
    mupDefineVar(parser, "t", &formula->time);
    mupClearConst(parser); /* Its own _pi has only 13 digits. */
    mupDefineConst(parser, "pi", M_PI);
    mupDefineConst(parser, "e", M_E);
    mupDefineFun1(parser, "log", log, true); /* Decimal in older versions. */
    mupDefineFun1(parser, "floor", floor, true);
    mupDefineFun1(parser, "ceil", ceil, true);
    mupDefineFun1(parser, "round", round, true);
    mupDefineFun1(parser, "erf", erf, true);
    mupDefineFun1(parser, "erfc", erfc, true);
    mupDefineFun2(parser, "pow", pow, true);
    mupDefineFun2(parser, "hypot", hypot, true);
    mupDefineFun2(parser, "mod", fmod, true);
}

/* Words the error from its code, since muParser's messages pass through a buffer that all threads
 * share. */
static int explain(const struct formula *formula, struct error *err)
{
    int code = mupGetErrorCode(formula->parser), place = mupGetErrorPos(formula->parser);
    const char *text = formula->text;
    const char *rest = place >= 0 && (size_t)place < strlen(text) ? text + place : "";
    int name = (int)strspn(rest, "abcdefghijklmnopqrstuvwxyz_0123456789");
    if (code == UNKNOWN_TOKEN && isalpha((unsigned char)*rest))
        return error_set(
            err, ERROR_INVALID, "",
            "The formula \"%.200s\" cannot use \"%.*s\" there. It knows x, y, z, t, pi, "
            "e and functions such as sin(x), exp(x), log(x), sqrt(x) and abs(x).",
            text, name < 64 ? name : 64, rest);

    const char *cause = NULL;
    if (code == OPEN_BRACKET)
        cause = "lacks a closing bracket";
    else if (code == TOO_MANY || code == TOO_FEW)
        cause = "gives a function the wrong number of arguments";
    else if (code == EARLY_END || !*rest)
        cause = "is incomplete";
    if (cause)
        return error_set(err, ERROR_INVALID, "", "The formula \"%.200s\" %s.", text, cause);
    return error_set(err, ERROR_INVALID, "",
                     "The formula \"%.200s\" goes wrong near \"%.20s\". Check its operators; a "
                     "product needs its *, as in 2*x.",
                     text, rest);
}

/* Whether t stands alone as a name. muParser's own list of names is in a buffer that all threads
 * share. */
static bool names_time(const char *text)
{
    for (const char *at = strchr(text, 't'); at; at = strchr(at + 1, 't')) {
        bool starts_name = at == text || !isalpha((unsigned char)at[-1]);
        bool ends_name = !isalnum((unsigned char)at[1]);
        if (starts_name && ends_name)
            return true;
    }
    return false;
}

static int compile(struct formula *formula, struct error *err)
{
    if (strlen(formula->text) > FORMULA_MAX_LENGTH)
        return error_set(err, ERROR_TOO_LARGE, "",
                         "A formula may have up to %d characters. For more detail, give values by "
                         "region or per cell.",
                         FORMULA_MAX_LENGTH);
    for (char *at = formula->text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    const char *remedy = *formula->text ? find_misuse(formula->text) : "It is empty";
    if (remedy)
        return error_set(err, ERROR_INVALID, "", "The formula \"%.200s\" cannot be used. %s.",
                         formula->text, remedy);
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    define_names(formula);
    mupSetExpr(formula->parser, formula->text);
    mupEval(formula->parser);
    if (mupError(formula->parser))
        return explain(formula, err);
    formula->uses_time = names_time(formula->text);
    int variable_count = mupGetExprVarNum(formula->parser);
    formula->uses_position = variable_count > (formula->uses_time ? 1 : 0);
    return 0;
}

struct formula *formula_compile(const char *text, struct error *err)
{
    struct formula *formula = NEW(struct formula, 1);
    formula->text = typography_plain(text);
    if (compile(formula, err) == 0)
        return formula;
    formula_destroy(formula);
    return NULL;
}
