"""The true law of a study with unequal covariances, by one route even where another would be chosen."""

from flint import fmpq

from exactref.distributions.groups.law import GroupsLaw
from exactref.distributions.groups.study import GroupStudy


def exact(rows):
    return tuple(tuple(map(fmpq, row)) for row in rows)


def held_to(route, null, sizes, means, covariances, contrast):
    """Unlike `xr.route`, this leaves a test free to force a route within that one, or to use other laws."""
    study = GroupStudy(
        tuple(sizes), exact(means), tuple(map(exact, covariances)), exact(contrast), None, fmpq(1)
    )
    law = GroupsLaw(null, study, large_sample=False)
    for name, needs in law._exact._needs.items():
        needs["to be the route under test"] = name == route
    return law
