"""Made-up runs by T 85, T 265 and the moisture-density method, with their results."""

# Bulk 2512.4 / 944.4 = 2.660; apparent 2512.4 / 916.7 = 2.741; absorption 27.7 / 2512.4 = 1.1 %.
T85 = {"A": "2512.4", "B": "2540.1", "C": "1595.7", "T": "22.5"}
T85_OPTIONS = {"nominal_size": "12.5"}
# 31.6 / 268.9 = 11.75 %, reported as 11.8.
T265 = {"tare": "52.1", "W": "352.6", "D": "321.0"}
T265_OPTIONS = {"largest_particle": "4.75"}

MOULD = {"compaction_method": "AASHTO T 99", "variant": "Method A", "effort": "standard"}
MOULD |= {"mould_mass": "1125", "mould_volume": "1000"}
# At 10 to 14 %: 2043 / 1.10 = 1857, then 1959, 1972, 1969 and 1925 kg/m³. The peak is 1973 at 11.6.
POINTS = [
    {"mould_and_soil": full, "tare": "20.0", "W": f"{130 + n}.0", "D": "120.0"}
    for n, full in enumerate(("3168", "3300", "3334", "3350", "3320"))
]
# With these, it is 2030 kg/m³ at 10.7 %.
OVERSIZE = {"oversize_percent": "10", "oversize_gravity": "2.73", "oversize_moisture": "2.0"}


def start_curve(lab, *points, sample=None, **whole_run):
    options = {"oversize": "yes" if "oversize_percent" in whole_run else "no"}
    run = lab.start("moisture-density", *(points or POINTS), options=options, sample=sample)
    lab.enter(run, MOULD | whole_run, 0)
    return run


def certify_curve(lab, *points, **more):
    return lab.approve(lab.submit(start_curve(lab, *points, **more)))


def certify_t85(lab, sample=None):
    return lab.approve(lab.submit(lab.start("aashto-t85", T85, options=T85_OPTIONS, sample=sample)))


def certify_t265(lab, sample=None):
    run = lab.start("aashto-t265", T265, options=T265_OPTIONS, sample=sample)
    return lab.approve(lab.submit(run))
