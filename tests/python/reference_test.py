"""The references that help/ makes keep up with the package and the headers."""

import dataclasses
import inspect
import re

import pytest
from manual_pages import ROOT

import ambula
import cpp_page
import python_page

PYTHON = dict(re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", python_page.page(), re.M | re.S))


def explained_names(entry):
    """The names that its sentences, lists and headings have. A signature explains nothing."""
    text = re.sub(r"```.*?```", "", entry, flags=re.S)
    return set(re.findall(r"\w+", " ".join(re.findall(r"`[^`]+`|^### .*", text, re.M))))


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


def test_the_python_page_has_exactly_the_public_names():
    assert list(PYTHON) == ambula.__all__


@pytest.mark.parametrize("name", ambula.__all__)
def test_each_docstring_reaches_the_page_and_explains_each_parameter(name):
    thing = getattr(ambula, name)
    assert inspect.getdoc(thing).splitlines()[0] in PYTHON[name]
    assert public_names(thing) - explained_names(PYTHON[name]) == set()


@pytest.mark.parametrize("name", ["read", "evaluate", "train"])
def test_each_keyword_is_explained(name):
    with pytest.raises(ambula.InputError, match="Choose from") as refusal:
        getattr(ambula, name)("run.edf", unknown=1)
    keywords = set(re.findall(r"\w+", str(refusal.value).partition("Choose from:")[2]))
    assert keywords - explained_names(PYTHON["read"] + PYTHON["evaluate"] + PYTHON[name]) == set()


def test_a_signature_is_shown_as_it_is_called():
    signature = "Loop(model, channels, sampling_rate_hz, *, unit='uV', allow_code=False)"
    assert f"\n{signature}\n" in PYTHON["Loop"]
    assert "\nLoop.push(block, *, gap_s=0) -> " in PYTHON["Loop"]
    assert "\nEvent(onset_s, duration_s, label)\n" in PYTHON["Event"]


def test_every_recommended_header_is_installed():
    installed = (ROOT / "src/public_headers.txt").read_text().splitlines()
    headers = cpp_page.recommended_headers()
    assert len(headers) > 10 and {f"ambula/{header}" for header in headers} <= set(installed)


@pytest.mark.parametrize("header", cpp_page.recommended_headers())
def test_no_public_line_of_a_header_is_lost(header):
    source = (cpp_page.SOURCES / header).read_text()
    shown = cpp_page.describe_header(source).replace("&lt;", "<").replace("&#42;", "*")
    is_private = False
    for line in source.splitlines():
        is_private = line == " private:" or (is_private and line != "};")
        if not is_private and not line.startswith(("#", "namespace", "}  // namespace")):
            assert line.removeprefix("//").strip() in shown


HEADER = """// Counts <things>:
//
//   Counter counter;
#pragma once

#include <string>

namespace ambula {

// One thread may use a `Counter*`.
class Counter {
 public:
  // Adds one.
  void add();

  int total() const;

 private:
  int total_ = 0;
};

// Never throws.
void reset(Counter& counter);

}  // namespace ambula
"""
SHOWN = """Counts &lt;things>:

```cpp
Counter counter;
```

### Counter

One thread may use a `Counter*`.

```cpp
class Counter {
 public:
  // Adds one.
  void add();

  int total() const;
};
```

### reset

Never throws.

```cpp
void reset(Counter& counter);
```"""


def test_a_header_is_shown_without_its_private_parts():
    assert cpp_page.describe_header(HEADER) == SHOWN
