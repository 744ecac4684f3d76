"""check that no stored record has been altered"""

from argparse import Namespace


def run(given: Namespace) -> int:
    from labsite.startup import existing_lab

    with existing_lab(any_key=True):
        from density.lab.audit import verification
        from density.lab.models import Link

        found = 0
        for problem in verification.find_problems():
            found += 1
            print(problem)
        intact = f"All {Link.objects.count()} records are intact."
    print(f"Problems found: {found}." if found else intact)
    return 1 if found else 0
