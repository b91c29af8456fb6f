"""What a chart calls a study's quantities, and how it writes their values."""

from dataclasses import dataclass

from ...equations import Model
from ...models import MODELS
from ...notation.units import conversion, display_unit, with_unit
from ...study.study import Study
from .wording import as_plain, notation, spoken, titled, with_dollars_typeset

_LONGEST_SYMBOL = 6


def model_words(model: Model) -> str:
    """Name a model. A code goes by its title, and any other by the short name that the user chose it by."""
    return model.title if model.factored and len(model.title) <= 30 else spoken(model.name)


def model_called(name: str) -> str:
    """Name a model as `model_words` does, from its name alone. It need not be one that ships."""
    return model_words(MODELS[name]) if name in MODELS else spoken(name)


@dataclass(frozen=True)
class Naming:
    """The words and the units in which one study is drawn."""

    study: Study
    system: str = "si"
    math: bool = False  # whether $…$ in the label of an expression is typeset

    def unit(self, held: str) -> str:
        """Give the unit that is drawn for values that are held in this one."""
        return display_unit(held or "1", self.system)

    def factor(self, held: str) -> float:
        """Give the factor from the unit that is held to the one that is drawn."""
        return conversion(held or "1", self.unit(held))

    def quantity(self, value: float, held: str, digits: int = 4) -> str:
        """Write a value in the unit that is drawn, with that unit."""
        return with_unit(value * self.factor(held), self.unit(held), digits)

    def _own(self, name: str) -> dict[str, str]:
        found = self.study.results.found_in(name)
        return dict(self.study.labels.get(found.parameter if found else name, {}))

    def words(self, text: str) -> str:
        """Say what a name or an expression is called, without notation."""
        results, own = self.study.results, self._own(text)
        if own:
            return own.get("label") or as_plain(notation(own["math"]))
        if text in results and results[text].words:
            return results[text].words
        return spoken(results[text].description if results.found_in(text) else text)

    def symbol(self, name: str) -> str:
        """Give a name's notation if it is short enough to stand beside each value, and otherwise ''."""
        tex = self._own(name).get("math", "").partition("=")[0].strip()
        return notation(tex) if 0 < len(as_plain(notation(tex))) <= _LONGEST_SYMBOL else ""

    def full(self, text: str, label: str = "") -> str:
        """Give the label that came with an expression, or else its words and its notation."""
        if label:
            return with_dollars_typeset(label) if self.math else label
        own = self._own(text)
        parts = [own.get("label", ""), notation(own["math"]) if "math" in own else ""]
        return ", ".join(filter(None, parts)) or self.words(text)

    def title(self, text: str, held: str, label: str = "") -> str:
        """Write the label of an axis, with its unit."""
        return titled(self.full(text, label), self.unit(held))

    def setting(self, name: str, value: str) -> str:
        """Write a name with its value, by its symbol if it has one."""
        return f"{self.symbol(name)} = {value}" if self.symbol(name) else f"{self.words(name)} {value}"

    def point(self, name: str, value: float) -> str:
        """Write a value of a dimension with its name and unit, as it shows under the pointer."""
        return f"{self.words(name)} {self.quantity(value, self.study.units[name], 5)}"
