"""What a project's results take for granted, in sentences written from the project itself."""

from collections.abc import Iterator

from fuzzrel.analysis.results import Results
from fuzzrel.core.digits import counted
from fuzzrel.core.errors import listing
from fuzzrel.editing.edits import names_used, with_those_behind
from fuzzrel.modelling.marks import TextMark, marked_texts
from fuzzrel.modelling.variables import Process, Random
from fuzzrel.project.nesting import blocks_by_path
from fuzzrel.project.schema import Project
from fuzzrel.reporting.importance_wording import narrowing_of
from fuzzrel.reporting.wording import is_exact

_MAX_NAMED = 3


def assumptions(results: Results) -> list[str]:
    """The results must be complete."""
    project = results.project
    return [" ".join(_independence(project)), *_repair(results), _vagueness(results), *_of_models(project)]


def _independence(project: Project) -> Iterator[str]:
    exceptions = []
    if project.common_causes:
        noun = "cause" if len(project.common_causes) == 1 else "causes"
        exceptions.append(f"through the common {noun} {listing(project.common_causes, most=_MAX_NAMED)}")
    used = _used_components(project)
    components = {name: spec for name, spec in project.components.items() if name in used}
    variables = with_those_behind(project, names_used(components))
    random = [name for name, variable in project.variables.items() if isinstance(variable, Random | Process)]
    if random := [name for name in random if name in variables]:
        named = listing(random, most=_MAX_NAMED)
        exceptions.append(f"through the random {named}, shared by all units whose formulas use it")
    if sets := [name for name, spec in components.items() if spec.has_dependent_units]:
        exceptions.append(f"within the {'set' if len(sets) == 1 else 'sets'} {listing(sets, most=_MAX_NAMED)}")
    yield "A unit either works or has failed, and links never fail."
    if exceptions:
        yield f"Units fail independently, except {', and '.join(exceptions)}."
        if not project.common_causes:
            yield "No common cause is modelled."
    else:
        yield "Units fail independently: no common cause is modelled."
    felt = [correlation for correlation in project.correlations if variables.issuperset(correlation.between)]
    if correlated := dict.fromkeys(name for correlation in felt for name in correlation.between):
        yield (
            f"The variables {listing(correlated, most=_MAX_NAMED)} have the correlations listed, by Nataf's model, "
            "so the units that use them depend on each other too."
        )
    if mirrored := dict.fromkeys(block.unit for block in blocks_by_path(project).values() if block.unit):
        verb = "is one unit" if len(mirrored) == 1 else "are each one unit"
        yield f"{listing(mirrored, most=_MAX_NAMED)} {verb}, drawn in several places."


def _repair(results: Results) -> list[str]:
    used = _used_components(results.project)
    declared = [name for name, spec in results.project.components.items() if name in used and spec.includes_repair()]
    restored = dict.fromkeys([*declared, *results.system.restored])
    if results.system.with_repair:
        return list(_restoration(results, list(restored)))
    if restored:
        return [
            f"The figures for {listing(restored, most=_MAX_NAMED)} include repairs or tests, so the result is the "
            "probability of working at that time, not of never having failed. Nothing else is repaired."
        ]
    return ["The reliability allows for no repair: a unit that fails stays failed."]


def _restoration(results: Results, given_as_availability: list[str]) -> Iterator[str]:
    found = results.system.with_repair
    yield (
        "Each unit starts new, is as good as new after a repair, has its own repair crew, and ages while the system "
        "is down. A unit with no repair and no test stays failed."
    )
    if found and found.is_tested:
        yield (
            "Proof tests take no time and do no harm. A failure that diagnostics miss waits for the next test, and "
            "one that the test misses too is never found. With no repair time, a unit is restored at once."
        )
    own = listing(given_as_availability, most=_MAX_NAMED) if given_as_availability else ""
    exception = f", except that the figures given for {own} already include repairs or tests" if own else ""
    yield f"Reliability, MTTF and B-life are without repair: in them, a unit that fails stays failed{exception}."


def _vagueness(results: Results) -> str:
    fuzzy = [name for name, cuts in results.inputs.items() if cuts.lower[0] < cuts.upper[0]]
    fuzzy += results.computation.fuzzy_data if results.computation else ()
    shares = narrowing_of(results.system) or {}
    fuzzy.sort(key=lambda name: -shares.get(name, 0))  # only the first few are named
    if len(fuzzy) == 1:
        return f"One input is fuzzy: {fuzzy[0]}. It has one true value wherever it is used. Other inputs are exact."
    if fuzzy:
        return (
            f"{counted(len(fuzzy), 'input')} are fuzzy: {listing(fuzzy, most=_MAX_NAMED)}. Each has one true value "
            "wherever it is used, and they may combine in any way. Other inputs are exact."
        )
    if is_exact(results.system):
        return "No input is a fuzzy number, so the result is one number and does not show how uncertain the data are."
    return "No input is a fuzzy number. The band comes from the uncertainty that the components' own models allow."


def _of_models(project: Project) -> Iterator[str]:
    """Each model's own sentences, once, after the components that they hold for."""
    used = _used_components(project)
    names_by_sentence: dict[str, list[str]] = {}
    for name, component in project.components.items():
        if name in used:
            for sentence in component.assumptions():
                names_by_sentence.setdefault(sentence, []).append(name)
    for sentence, names in names_by_sentence.items():
        yield f"{listing(names, most=_MAX_NAMED)}: {sentence}."


def restored_components(project: Project) -> set[str]:
    """Those with a repair or a proof test."""
    return {
        name
        for name, spec in project.components.items()
        if getattr(spec, "repair", None) or getattr(spec, "proof_test", None)
    }


def has_repair(project: Project) -> bool:
    """Whether a component that takes part is repaired or tested. The project must have passed its checks."""
    restored = restored_components(project)
    return bool(restored and restored & _used_components(project))


def _used_components(project: Project) -> set[str]:
    """Those in the diagram, and those that they name in turn."""
    used: set[str] = set()
    pending = list(marked_texts(project.diagram, TextMark.COMPONENT_NAME))
    while pending:
        name = pending.pop()
        if name not in used:
            used.add(name)
            pending += marked_texts(project.components[name], TextMark.COMPONENT_NAME)
    return used
