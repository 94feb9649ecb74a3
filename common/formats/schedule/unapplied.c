/* Sorting the keywords that are not applied. Any that is not listed here is taken to matter. */
#include "formats/schedule/unapplied.h"

#include "base/memory.h"
#include "text/name_list.h"

#include <fnmatch.h>

enum { LONGEST_KEYWORD = 8 };

/* Each list holds patterns, as the shell writes them. */
static const char *const harmless[] = {
    /* Output, messages and the sizes of tables. */
    "ECHO NOECHO MESSAGES MESSOPTS MSGFILE NOWARN WARN DEBUG DEBUG3 EPSDEBUG RPT* FMT* UNIF* "
    "MULTIN MULTOUT* NO*SPEC NOSIM NOMONITO MONITOR SAVE SAVEEND INSPEC RSSPEC INIT FILEUNIT "
    "COLUMNS ENDSKIP SKIP300 SKIPREST EXTRAPMS FILLEPS DATUM* WRFT* WPAVE* WWPAVE FIPSEP "
    "FIPOWG SUMTHIN *DIMS *DIM NUMRES MEMORY BIGMODEL ECLIPSE UDQPARAM ACTPARAM FWELLS",
    /* The simulator's own numerics. */
    "TUNING* NEXT NEXTSTEP NEXTSTPL ZIPPY2 ZIPP2OFF NSTACK NUPCOL CPR IMPES IMPLICIT FULLIMP AIM "
    "PARALLEL NOCASC CVCRIT TSCRIT MATCORR WSEGITER WLIMTOL GCONTOL MAXSTEP NOHYST",
    /* Saturations and the other phases, which single_phase_assumed covers. */
    "DISGAS VAPOIL BLACKOIL SATOPTS ENDSCALE SCALECRS SCALELIM EHYSTR* HYST* STONE* TOLCRIT "
    "S[WGO]* SLGOF IS[WGO]* KR* IKR* PC[WG]* IPC[WG]* PPCWMAX EN[KP][RTC]VD IM[KP][RTC]VD DRSDT* "
    "DRVDT* VAPPARS RS RV RVVD PBVD PDVD PBUB PDEW RSCONSTT RVCONST* PMAX EQLOPTS ROCKOPTS",
    /* What is carried along, and what is only a name or a tree. */
    "TRACER* TRACTVD TVDP* TBLK* TNUM* WTRACER RTEMP* TEMPI TEMPVD WTEMP STCOND GRUPTREE WTEST "
    "GRIDOPTS CART NONNC",
};

/* Outside the schedule, these edit the arrays of saturation functions. */
static const char harmless_edits[] =
    "BOX ENDBOX EQUALS COPY ADD MULTIPLY MINVALUE MAXVALUE OPERATE* EQUALREG ADDREG COPYREG "
    "MULTIREG COPYBOX IMPORT";

/* The first that matches counts, so these come before the harmless ones. */
static const struct kind {
    const char *patterns, *subject, *consequence;
} kinds[] = {
    {"GCONPROD GCONINJE GCONPRI GCONSALE GCONSUMP GECON* GEFAC GRUPNET GRUPTARG GSAT* GPMAINT "
     "GUIDERAT GLIFT* GNETINJE WGRUPCON NETWORK NETBALAN NODEPROP BRANPROP PRIORITY",
     "Groups and networks", "Each well keeps its own target and limits."},
    {"VFPPROD VFPINJ VFPCHK VFPTABL WVFP* LIFTOPT WLIFT*", "VFP tables",
     "Limits on the tubing head pressure are left out."},
    {"WELSEGS COMPSEGS COMPSEGL WSEG[ADFLMPSTV]* WFRIC*", "Well segments",
     "The pressure along each well is hydrostatic, with no friction and no valves."},
    {"ACTION ACTION[XGRSW] DELAYACT PYACTION PYINPUT WECON* CECON* WCUTBAC*",
     "Actions and economic limits", "No condition opens, shuts or changes a well."},
    {"UDQ UDT", "User-defined quantities", "A target or a limit that names one is left out."},
    {"RESTART", "Restart files", "The pressure that they hold is not read."},
    {"THPRES", "Threshold pressures", "Fluid crosses between equilibration regions freely."},
    {"AQUCT AQUFET* AQUFLUX AQUANCON AQUCHWAT AQUTAB BC BCCON BCPROP SOURCE",
     "Aquifers, boundary conditions and sources",
     "The edges of the model are closed, unless the job gives \"boundaries\"."},
    {"WELSPECL COMPDATL COMPDATM WELTRAJ COMPTRAJ", "Local grids and trajectories of wells",
     "Only COMPDAT connects a well."},
    {"", "Some keywords", "The flow may differ from that of a simulator that applies them."},
};

static bool matches_any(const char *patterns, const char *keyword)
{
    while (*patterns) {
        char pattern[2 * WORD_SIZE];
        int length = (int)strcspn(patterns, " ");
        snprintf(pattern, sizeof pattern, "%.*s", length, patterns);
        if (fnmatch(pattern, keyword, 0) == 0)
            return true;
        patterns += length + (patterns[length] == ' ');
    }
    return false;
}

static size_t find_kind(const char *keyword)
{
    size_t k = 0;
    while (k + 1 < COUNT_OF(kinds) && !matches_any(kinds[k].patterns, keyword))
        k++;
    return k;
}

bool unapplied_is_known(const char *keyword)
{
    return *kinds[find_kind(keyword)].patterns != '\0';
}

bool unapplied_matters(enum section section, const char *keyword)
{
    if (section == SECTION_SUMMARY || section == SECTION_REGIONS ||
        strlen(keyword) > LONGEST_KEYWORD)
        return false;
    if (unapplied_is_known(keyword))
        return true;
    for (size_t h = 0; h < COUNT_OF(harmless); h++)
        if (matches_any(harmless[h], keyword))
            return false;
    return section == SECTION_SCHEDULE || !matches_any(harmless_edits, keyword);
}

void unapplied_warn(const struct deck_sections *sections, size_t count, struct findings *findings)
{
    struct name_list names[COUNT_OF(kinds)] = {0};
    json_t *seen = json_object();
    for (size_t r = 0; r < count; r++) {
        const struct deck_record *record = &sections->records[r];
        if (!record->is_unapplied || json_object_get(seen, record->keyword))
            continue;
        json_object_set_new_nocheck(seen, record->keyword, json_true());
        if (*record->keyword)
            name_list_add(&names[find_kind(record->keyword)], record->keyword);
        else
            findings_warn(findings, "keyword_not_applied",
                          "Some data belongs to no keyword and is not applied, first near line %ld "
                          "of %.200s. "
                          "Is a keyword missing there, or a slash too many?",
                          record->line, record->file ? record->file : "the deck");
    }
    json_decref(seen);

    for (size_t k = 0; k < COUNT_OF(kinds); k++)
        if (names[k].length)
            findings_warn(findings, "keyword_not_applied", "%s are not applied: %s. %s",
                          kinds[k].subject, names[k].text, kinds[k].consequence);
}
