"""Every decoder as a scikit-learn classifier."""

import re
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted

from ambula import _native
from ambula._checks import (
    PICKLE_VERSION,
    floats,
    require_pickle_version,
    require_plausible,
    whole_number,
)
from ambula._mne import channels_of, is_epochs
from ambula._native import InputError
from ambula._options import to_toml
from ambula._recording import Channel, names_of


def _as_epochs(X: Any) -> list[Any]:
    """Empty for an array. Cross-validation cuts MNE's Epochs into a list of single ones."""
    parts = X if isinstance(X, list) else [X]
    if not parts or not all(map(is_epochs, parts)):
        return []
    if len({(tuple(part.ch_names), part.info["sfreq"], len(part.times)) for part in parts}) > 1:
        raise InputError("These Epochs differ in channels, rate or length. Make them alike.")
    return parts


def _codes(name: str, values: ArrayLike, n_epochs: int) -> tuple[NDArray[Any], list[int]]:
    """The distinct values, and each epoch's index into them."""
    if np.shape(values) != (n_epochs,):
        raise InputError(
            f"{name} has the shape {np.shape(values)}. Give one for each of the {n_epochs} epochs."
        )
    distinct, indices = np.unique(np.asarray(values), return_inverse=True)
    return distinct, indices.tolist()


class Classifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Any of Ambula's decoders as a scikit-learn classifier.

    It does not adapt to drift, has no thresholds, and cannot drive the loop. `train` makes a model
    that can. `score` is scikit-learn's plain accuracy. The data `X` can have three forms:

    - MNE's `Epochs`. Load them with `preload=True` for cross-validation.
    - An array `[epoch, channel, sample]`.
    - An array `[epoch, band, channel, sample]`, as `load_windows` gives.

    In the first two, each epoch passes the loop's causal filters by itself. The third counts as
    filtered already. Every method that takes `X` raises `InputError` if it has the wrong shape,
    NaN, or an amplitude outside 0.1 to 100,000 microvolts.

    Args:
        decoder: One of the names in `decoders()`. `None` means `auto`.
        sampling_rate_hz: The sampling rate, which is required if `X` is an array.
        channels: For an array, the name of each row, which a decoder that uses positions needs. For
            `Epochs`, a preset or the names to use; `None` takes all the EEG that is not marked bad.
        unit: The unit of an array: `"uV"`, `"mV"` or `"V"`. Arrays from MNE are in volts.
        bands_hz: The bands, as pairs of edges. `None` means the decoder's own, and `[(0, 0)]` means
            no filter.
        spatial: The spatial filter. See docs/recipes.md#signal.
        rest_label: The value of `y` that means rest, which some decoders treat differently. `None`
            means `"rest"`, if `y` has that value.
        seed: Fixes all randomness.
        options: The decoder's own options. See docs/recipes.md#decoder.
    """

    __module__ = "ambula"

    def __init__(
        self,
        decoder: str | None = None,
        *,
        sampling_rate_hz: float | None = None,
        channels: str | Sequence[str] | None = None,
        unit: str = "uV",
        bands_hz: Sequence[Sequence[float]] | None = None,
        spatial: str | None = None,
        rest_label: str | int | None = None,
        seed: int = 0,
        **options: Any,
    ) -> None:
        self.decoder = decoder
        self.sampling_rate_hz = sampling_rate_hz
        self.channels = channels
        self.unit = unit
        self.bands_hz = bands_hz
        self.spatial = spatial
        self.rest_label = rest_label
        self.seed = seed
        self._options = options

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Returns the arguments, with the decoder's options. `deep` is as in scikit-learn."""
        return {**super().get_params(deep), **self._options}

    def set_params(self, **params: Any) -> Self:
        """Sets `params`. `fit` checks the decoder's options, since the decoder may change first."""
        own = super().get_params(deep=False)
        super().set_params(**{name: params[name] for name in params if name in own})
        self._options = self._options | {name: params[name] for name in params if name not in own}
        return self

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        *,
        trials: ArrayLike | None = None,
        runs: ArrayLike | None = None,
    ) -> Self:
        """Trains the decoder on the epochs `X`.

        It sets the attributes `classes_`, `channels_`, `sampling_rate_hz_` and `n_samples_`.

        Args:
            y: Each epoch's label.
            trials: Each epoch's trial. A decoder that holds some epochs out then keeps overlapping
                ones together.
            runs: Each epoch's run. A decoder can then prefer features that hold in every run.

        Raises:
            InputError: `y` has only one class or lacks `rest_label`, or an option is unknown or out
                of range.
        """
        samples_uv, is_filtered, channels, rate_hz = self._read(X, self.sampling_rate_hz)
        n_epochs = len(samples_uv)
        classes, labels = _codes("y", y, n_epochs)
        check_classification_targets(y)
        if len(classes) < 2:
            raise InputError("y has one class. Give epochs of two or more.")
        _, trial_codes = _codes("trials", range(n_epochs) if trials is None else trials, n_epochs)
        _, run_codes = _codes("runs", [0] * n_epochs if runs is None else runs, n_epochs)
        rest = "rest" if self.rest_label is None else self.rest_label
        names = ["rest" if label == rest else str(i) for i, label in enumerate(classes.tolist())]
        if self.rest_label is not None and "rest" not in names:
            raise InputError(f"rest_label is {rest!r}. Give one of y's: {classes.tolist()}.")
        ordered = sorted(names, key=lambda name: name != "rest")  # As the decoder has them.
        columns = [ordered.index(name) for name in names]
        if "name" in self._options:
            raise InputError("There is no option 'name'. Give the decoder's as `decoder`.")
        recipe = {
            "signal": {"bands_hz": self.bands_hz, "spatial": self.spatial},
            "classes": {name: name for name in ordered},
            "decoder": {"name": self.decoder, **self._options},
        }
        tags = list(zip([columns[i] for i in labels], trial_codes, run_codes, strict=True))
        seed = whole_number("seed", self.seed)
        try:
            self._recipe, self._weights = _native.fit(
                to_toml(recipe), samples_uv, is_filtered, channels, rate_hz, tags, seed
            )
        except InputError as error:
            raise InputError(re.sub(r"^recipe(, line \d+)?: ", "", str(error))) from None
        self._columns = columns
        self.classes_ = classes
        self.channels_ = [channel.name for channel in channels]
        self.sampling_rate_hz_ = rate_hz
        self.n_samples_ = samples_uv.shape[-1]
        return self

    def predict_proba(self, X: Any) -> NDArray[np.float64]:
        """Returns the probabilities `[epoch, class]` for `X`, in the order of `classes_`.

        Raises:
            InputError: The epochs differ from the fitted ones in channels, rate or length, or one
                cannot be decoded.
            NotFittedError: `fit` has not been called.
        """
        check_is_fitted(self)
        samples_uv, is_filtered, channels, rate_hz = self._read(
            X, self.sampling_rate_hz_, self.channels_
        )
        if samples_uv.shape[-1] != self.n_samples_:
            raise InputError(
                f"X has {samples_uv.shape[-1]} samples an epoch, and the classifier was fitted on "
                f"{self.n_samples_}. Cut them alike."
            )
        probabilities = _native.predict(
            self._recipe, samples_uv, is_filtered, channels, rate_hz, self._weights
        )
        if len(failed := np.flatnonzero(np.isnan(probabilities).any(axis=1))):
            raise InputError(f"Epoch {failed[0]} cannot be decoded. See if it is flat or huge.")
        return probabilities[:, self._columns]

    def predict(self, X: Any) -> NDArray[Any]:
        """Returns the likeliest class of each epoch in `X`. It fails as `predict_proba` does."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])

    def _read(
        self, X: Any, rate_hz: float | None, fitted_names: list[str] | None = None
    ) -> tuple[NDArray[np.float32], bool, list[Channel], float]:
        """Microvolts [epoch, band, channel, sample], whether filtered, the channels, the rate."""
        if parts := _as_epochs(X):
            info = parts[0].info
            if rate_hz is not None and not np.isclose(rate_hz, info["sfreq"], rtol=1e-6):
                raise InputError(
                    f"The Epochs are at {info['sfreq']:g} Hz, and the classifier at {rate_hz:g} Hz."
                    " Resample them."
                )
            wanted = self.channels if fitted_names is None else fitted_names
            recipe = to_toml({"signal": {"channels": wanted}})
            rows = _native.pick_channels(recipe, channels_of(info))
            rate_hz, channels = info["sfreq"], [Channel(info["ch_names"][row]) for row in rows]
            volts = np.concatenate([part.get_data(rows, verbose=False) for part in parts])
            samples_uv, fix = floats("X", volts, "V"), "MNE's Epochs hold volts."
        else:
            samples_uv = floats("X", X, self.unit)
            fix = f"unit is {self.unit!r}: give uV, mV or V. Arrays from MNE are in V."
            channels = self._channels_of_array(samples_uv.shape, fitted_names)
        if rate_hz is None:
            raise InputError("An array does not say its rate. Give sampling_rate_hz to Classifier.")
        if not np.isfinite(samples_uv).all():
            epoch, *_, row, _ = np.argwhere(~np.isfinite(samples_uv))[0]
            raise InputError(
                f"X has NaN or infinity in epoch {epoch}, channel {channels[row].name}. "
                "Leave that epoch or channel out."
            )
        require_plausible("X", samples_uv, fix)
        is_filtered = samples_uv.ndim == 4
        samples_uv = samples_uv if is_filtered else samples_uv[:, np.newaxis]
        return samples_uv, is_filtered, channels, float(rate_hz)

    def _channels_of_array(self, shape: tuple[int, ...], names: list[str] | None) -> list[Channel]:
        if len(shape) not in (3, 4) or 0 in shape:
            raise InputError(f"X has the shape {shape}. Give [epoch, channel, sample], not empty.")
        if names is None and self.channels is not None:
            names = names_of(self.channels)
        if names is None:
            names = [f"#{row}" for row in range(shape[-2])]
        if len(names) != shape[-2]:
            raise InputError(
                f"X has the shape {shape}, and the classifier has {len(names)} channels. "
                "Give [epoch, channel, sample], with a row for each."
            )
        return [Channel(str(name)) for name in names]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags

    def __getstate__(self) -> dict[str, Any]:
        return {"pickle_version": PICKLE_VERSION, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(require_pickle_version(state))
