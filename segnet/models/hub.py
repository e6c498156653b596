"""Loading a pretrained model from Hugging Face or from a folder."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import torch
from safetensors import SafetensorError

from segnet.errors import SegnetError, require


def load_pretrained(kind: str, name: str, extra: str, revision: str | None = None, **options: Any) -> Any:
    """Load with the class `kind` of `transformers`, which `extra` installs. What is in the cache needs no network."""
    transformers = require("transformers", extra)
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    load = getattr(transformers, kind).from_pretrained
    options |= {"revision": revision or "main", "trust_remote_code": False}
    try:
        with suppress(OSError):
            return load(name, local_files_only=True, **options)
        return load(name, **options)
    except SafetensorError as error:
        raise SegnetError(f"{name}: its weights file is damaged ({error}); delete it, and fetch it again") from error
    except (OSError, ValueError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise SegnetError(f"{name}: the model could not be loaded ({cause}); check its name and the network") from error


def load_model(kind: str, name: str, extra: str, revision: str | None = None, unused: tuple[str, ...] = ()) -> Any:
    """Load a model in float32. It must have all its weights, but for those whose names hold one of `unused`."""
    model, found = load_pretrained(kind, name, extra, revision, dtype=torch.float32, output_loading_info=True)
    missing = sorted(key for key in found["missing_keys"] if not any(part in key for part in unused))
    if missing:
        raise SegnetError(f"{name}: its checkpoint lacks {len(missing)} of the model's weights, such as {missing[0]}")
    return model.eval()


def cached_revision(name: str) -> str | None:
    """Return the commit of a model that has been loaded by its name. A folder has none."""
    from huggingface_hub import try_to_load_from_cache

    if Path(name).is_dir():
        return None
    config = try_to_load_from_cache(name, "config.json")
    return Path(config).parent.name if isinstance(config, str) else None
