"""The two reference pages keep up with the package and the headers."""

import dataclasses
import inspect
import re

import pytest
from manual_pages import ROOT

import ambula


def sections(page):
    """The text under each heading of the third level."""
    text = (ROOT / "docs" / page).read_text()
    return dict(re.findall(r"^### `?([^`\n]+)`?\n(.*?)(?=^##|\Z)", text, re.M | re.S))


def names_in_code(text):
    code = re.findall(r"```text\n(.*?)```|`([^`]+)`", text, re.S)
    return set(re.findall(r"[A-Za-z_]\w*", " ".join(map("".join, code))))


def public_names(thing):
    """Its parameters, and for a class also its fields, properties, methods and their parameters."""
    if inspect.isfunction(thing):
        return set(inspect.signature(thing).parameters) - {"self"}
    if dataclasses.is_dataclass(thing):
        names = {field.name for field in dataclasses.fields(thing)}
    else:
        names = public_names(thing.__init__) if inspect.isfunction(thing.__init__) else set()
    for name, member in vars(thing).items():
        # scikit-learn adds methods such as set_fit_request to each estimator.
        if not re.fullmatch(r"_.*|set_\w+_request", name):
            names |= {name} | (public_names(member) if inspect.isfunction(member) else set())
    return names


PYTHON, CPP = sections("python-reference.md"), sections("cpp-reference.md")


def test_the_python_page_has_exactly_the_public_names():
    assert sorted(PYTHON) == sorted(ambula.__all__)


@pytest.mark.parametrize("name", ambula.__all__)
def test_each_parameter_and_method_is_described(name):
    assert public_names(getattr(ambula, name)) - names_in_code(PYTHON[name]) == set()


@pytest.mark.parametrize("name", ["read", "evaluate", "train"])
def test_each_keyword_is_described(name):
    with pytest.raises(ambula.InputError, match="Choose from") as refusal:
        getattr(ambula, name)("run.edf", unknown=1)
    keywords = set(re.findall(r"\w+", str(refusal.value).partition("Choose from:")[2]))
    assert keywords - names_in_code(PYTHON["read"] + PYTHON["evaluate"] + PYTHON[name]) == set()


def test_the_cpp_page_has_exactly_the_recommended_headers():
    recommended = re.findall(r"^\| \[`(\S+\.h)`\]", (ROOT / "docs/library.md").read_text(), re.M)
    assert len(recommended) > 10 and sorted(CPP) == sorted(recommended)


@pytest.mark.parametrize("header", CPP)
def test_the_cpp_page_names_only_what_the_header_has(header):
    section = CPP[header]
    headers = [header, *re.findall(r"`(\S+\.h)`", section)]
    source = "".join((ROOT / "src/ambula" / name).read_text() for name in headers)
    named = names_in_code(re.sub(r"`\S+\.h`", "", section))
    assert named - set(re.findall(r"\w+", source)) == set()
