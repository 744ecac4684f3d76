"""check that no stored record has been altered"""

from argparse import Namespace


def run(args: Namespace) -> int:
    from labsite.startup import existing_lab

    with existing_lab(any_key=True):
        from density.lab.audit import verification
        from density.lab.models import Link

        problem_count = 0
        for problem in verification.find_problems():
            problem_count += 1
            print(problem)
        intact = f"All {Link.objects.count()} records are intact."
    print(f"Problems found: {problem_count}." if problem_count else intact)
    return 1 if problem_count else 0
