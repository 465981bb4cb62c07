"""From a definition to a link, a decoder or a channel."""

import threading
from typing import Any

from eccsim.channels.channel import Channel, Setting
from eccsim.channels.registry import CHANNELS, channel_at
from eccsim.channels.user import UserChannel
from eccsim.codes.matrix import Matrix
from eccsim.codes.registry import CODES
from eccsim.decoders.decoder import Receiver
from eccsim.decoders.registry import DECODERS
from eccsim.decoders.user import UserDecoder
from eccsim.link.assembly import assemble, link_around
from eccsim.link.coder import Coder
from eccsim.link.keys import code_keys, decoder_keys
from eccsim.link.link import Link
from eccsim.parameters import Numbers
from eccsim.plan.definition import Definition, Files
from eccsim.plan.plan import Experiment
from eccsim.plugins.channels import build_user_channel
from eccsim.plugins.codes import build_user_code
from eccsim.plugins.decoders import build_user_decoder
from eccsim.reading.validation import kinds_of
from eccsim.worker.lru_cache import LruCache

_LINKS: LruCache[Link] = LruCache(lambda link: link.code.length + link.n + 4096, 1 << 26)
_local = threading.local()


def _parameters(model: Any, definition: Definition, files: Files) -> Any:
    bulky = {
        name: (Matrix if Matrix in kinds_of(model, name) else Numbers).from_bytes(files[digest])
        for name, digest in definition.files.items()
    }
    return model(**definition.parameters, **bulky)


def build_link(definition: Definition, files: Files) -> Link:
    """Each is prepared once in a process, however many threads ask for it."""

    def build() -> Link:
        if not definition.builtin:
            return link_around(*build_user_code(definition, files))
        family = CODES[definition.type]
        return assemble(family, _parameters(code_keys(family), definition, files))

    return _LINKS.get(definition, build)


def decoder_parameters(definition: Definition, files: Files) -> Any:
    return _parameters(decoder_keys(DECODERS[definition.type]), definition, files)


def fitted(algorithm: Any, parameters: Any, link: Link) -> tuple[Link, str | None]:
    """The view of the link that a built-in decoder fits, or else the reason why it fits none."""
    reasons = []
    for view in link.views:
        reasons.append(algorithm.misfit(view.code, parameters))
        if reasons[-1] is None:
            blind = link.is_punctured and not algorithm.takes_puncturing
            return view, "it cannot tell punctured bits from zeros; use a soft decoder" if blind else None
    return link, reasons[0]


def build_decoder(definition: Definition, link: Link, files: Files) -> tuple[Link, Receiver]:
    """A new decoder with buffers of its own, and the view of the link that it works on."""
    if not definition.builtin:
        return link, UserDecoder(link.code, build_user_decoder(definition, link.code, files))
    algorithm = DECODERS[definition.type]
    parameters = decoder_parameters(definition, files)
    view = fitted(algorithm, parameters, link)[0] if len(link.views) > 1 else link
    return view, algorithm(view.code, parameters)


def channel_class(experiment: Experiment) -> type[Channel]:
    return CHANNELS.get(experiment.channel, UserChannel)


def build_channel(experiment: Experiment, value: float, link: Link, files: Files) -> Channel:
    definition = experiment.channel_definition
    if definition and not definition.builtin:
        if not hasattr(_local, "channels"):
            _local.channels = LruCache(lambda _: 1, 16)
        own = _local.channels.get(
            (definition, link), lambda: build_user_channel(definition, Coder(link), files)
        )
        return UserChannel(Setting(experiment.axis, value, link.rate), own)
    parameters = definition.parameters if definition else {}
    return channel_at(
        experiment.channel, experiment.axis, value, link.rate, link.bits_per_symbol, **parameters
    )
