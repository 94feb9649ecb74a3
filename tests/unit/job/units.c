/* Units against their definitions (NIST SP 811). */
#include "unit.h"

#include "base/memory.h"
#include "job/units.h"

#include <string.h>

#define MILLIDARCY 9.869233e-16

static void reads_units_as_people_type_them(void **state)
{
    (void)state;
    static const struct {
        enum quantity quantity;
        double value;
        const char *texts[12];
    } cases[] = {
        {QUANTITY_PERMEABILITY,
         250 * MILLIDARCY,
         {"250 mD", "250md", "250 MD", "0.25 Darcy", "0.25D", "0.25 d", " 250\u00a0millidarcies ",
          "250000 µD", "2.5D+02 mD"}},
        {QUANTITY_PERMEABILITY,
         1e-12,
         {"1e-12", "1e-12 m²", "1e-12m2", "1e-12 m^2", "1E-12 m**2", "1 µm²", "1×10⁻¹² m²",
          "1e−8 cm2"}},
        {QUANTITY_VISCOSITY,
         1e-3,
         {"1 cP", "1cp", "1 CP", "1 mPa s", "1 mPa·s", "0.001 Pa.s", "0.001 Pa-s", "0.001 Pa*s",
          "0.01 P", "0.001 kg/(m s)", "0.001 N s/m2"}},
        {QUANTITY_PRESSURE,
         1e6,
         {"10 bar", "1 MPa", "1 mpa", "1000 KPa", "145.03774 psi", "9.869233 atm", "1e9 mPa",
          "1 N/mm2", "+10 BARS", "101.97162 mH2O", "334.55256 ftH2O"}},
        {QUANTITY_PER_PRESSURE,
         1e-8,
         {"1e-8 1/Pa", "1e-8/Pa", "0.01 MPa^-1", "0.01 MPa⁻¹", "1e-3 per bar", "1e-3 1 / bar",
          "1e-8 Pa^(-1)"}},
        {QUANTITY_RATE, 1.589873e-1 / 86400, {"1 stb/day", "1 STB/D", "1 bbl/d", "1 bpd"}},
        {QUANTITY_RATE, -80.0 / 86400, {"-80 m3/day", "−80 m³/d", "-80 sm3/day", "-80 m3 d-1"}},
        {QUANTITY_ANGLE, M_PI / 3, {"60 deg", "60°", "60 degrees", "1.0471976 rad"}},
        {QUANTITY_LENGTH, 9.144, {"30 ft", "360in", "914.4 cm"}},
        {QUANTITY_DENSITY, 1000, {"1 g/cc", "1 g/cm³", "62.42796 lb/ft3"}},
        {QUANTITY_MEMORY, 0x1p32, {"4 GiB", "4G", "4.294967296 GB"}},
        {QUANTITY_RATIO, 0.01, {"1 %", "1%", "0.01"}},
        {QUANTITY_CONDUCTIVITY, 0.3048 / 86400, {"1 ft/d", "0.3048 m/day", "7.480519 gpd/ft2"}},
        {QUANTITY_RECHARGE, 0.2 / 31557600, {"200 mm/year", "200 mm/a", "20 cm yr-1"}},
        {QUANTITY_HEAD, 30.48, {"100 ft", "30.48 masl"}},
        {QUANTITY_HEAD_LEAKANCE, 1 / 86400.0, {"1 1/day", "1/d", "1 d⁻¹", "1 m/day/m"}},
        {QUANTITY_HEAD_LEAKANCE, 1e-3 / 86400, {"0.001 d-1", "1e-3d-1", "0.001d⁻¹", "1.157407d-8"}},
        {QUANTITY_PRESSURE_LEAKANCE, 1e-5, {"1 m/s/bar", "1 m/(s bar)"}},
        {QUANTITY_SPECIFIC_STORAGE, 1e-5, {"1e-5 1/m", "1e-5 m-1", "3.048e-6 /ft"}},
        {QUANTITY_PERMEABILITY_LENGTH, 0.3048 * MILLIDARCY, {"1 mD ft", "1 md-ft", "0.3048 mD.m"}},
        {QUANTITY_RATE, 0.02831685, {"1 cfs", "86400 cfd", "0.6463169 MGD"}},
        /* Only UDUNITS-2 knows these. */
        {QUANTITY_PRESSURE, 133.3224, {"1 mmHg", "1 torr"}},
        {QUANTITY_VELOCITY, 0.9144 / 604800, {"1 yard/week"}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        for (const char *const *text = cases[i].texts; *text; text++) {
            double value = NAN;
            struct error err;
            if (units_read(*text, cases[i].quantity, &value, &err) < 0)
                fail_msg("%s: %s", *text, err.message);
            if (!(fabs(value / cases[i].value - 1) < 1e-6))
                fail_msg("%s is %g, not %g", *text, value, cases[i].value);
        }
}

static void refuses_with_the_cause(void **state)
{
    (void)state;
    static const struct {
        enum quantity quantity;
        const char *text, *says;
    } cases[] = {
        {QUANTITY_PERMEABILITY, "10 bar", "measures a pressure"},
        {QUANTITY_PERMEABILITY, "1e-5 m/s", "hydraulic conductivity"},
        {QUANTITY_PRESSURE, "10 m", "hydraulic head"},
        {QUANTITY_TIME, "3 md", "measures a permeability"},
        {QUANTITY_PRESSURE, "1,5 bar", "ambiguous"},
        {QUANTITY_PRESSURE, "1 000 psi", "ambiguous"},
        {QUANTITY_PRESSURE, "1.000.000", "ambiguous"},
        {QUANTITY_HEAD_LEAKANCE, "0.1d-1", "ambiguous"},
        {QUANTITY_PER_TIME, "2d−1", "ambiguous"},
        {QUANTITY_PRESSURE, "14 psig", "not a known unit"},
        {QUANTITY_PRESSURE, "1 500 Pa", "not a known unit"},
        {QUANTITY_PRESSURE, "20 celsius", "not a known unit"},
        {QUANTITY_PRESSURE, "1 (Pa", "not a known unit"},
        {QUANTITY_PRESSURE, "1 Pa^", "not a known unit"},
        {QUANTITY_PRESSURE, "1 Pa/", "not a known unit"},
        {QUANTITY_PRESSURE, "bar", "start with a number"},
        {QUANTITY_PRESSURE, "nan", "start with a number"},
        {QUANTITY_PRESSURE, "", "start with a number"},
        {QUANTITY_PRESSURE, "1e308 GPa", "too large"},
        {QUANTITY_ANGLE, "5 %", "measures a ratio"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double value;
        struct error err = {0};
        if (units_read(cases[i].text, cases[i].quantity, &value, &err) == 0 ||
            !strstr(err.message, cases[i].says))
            fail_msg("%s: %s", cases[i].text, err.message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_units_as_people_type_them),
        cmocka_unit_test(refuses_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
