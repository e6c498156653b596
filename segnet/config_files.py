"""Where the YAML configs are, and how one is read."""

from pathlib import Path
from typing import Any

from segnet.errors import SegnetError

_PACKAGE = Path(__file__).parent
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
"""Inside the package when it is installed from a wheel, and beside it in a clone."""

SUFFIXES = (".yaml", ".yml")


def config_names(group: str) -> list[str]:
    """List a group's choices, those in subfolders (`paper/mlp`) last."""
    folder = CONFIGS / group
    names = (path.relative_to(folder).with_suffix("").as_posix() for path in folder.rglob("*.yaml"))
    return sorted(names, key=lambda name: ("/" in name, name))


def read_config(path: Path) -> dict[str, Any]:
    """Read a YAML file of keys as Hydra would, so that `1e-3` is a number."""
    import yaml
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    from segnet.io import read_text

    try:
        config = OmegaConf.to_container(OmegaConf.create(read_text(path)))
    except (yaml.YAMLError, OmegaConfBaseException, AssertionError) as error:
        raise SegnetError(f"{path}: not a YAML config ({' '.join(str(error).split())}); correct it") from error
    if not isinstance(config, dict):
        raise SegnetError(f"{path}: not a config; write one `key: value` on each line")
    return {str(key): value for key, value in config.items()}
