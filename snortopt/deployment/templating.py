"""jinja2, with the operator's own templates in front of ours."""

import traceback
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from snortopt.core.errors import SnortoptError, located, log, suggestion
from snortopt.core.text import one_line, read_text
from snortopt.deployment.quoting import lua_long_string, lua_string, yaml_string

_PACKAGE = Path(__file__).parent.parent
# Inside the package in a wheel; beside it in a checkout.
BUILT_IN_TEMPLATES = next(filter(Path.is_dir, (_PACKAGE / "templates", _PACKAGE.parent / "templates")))


class Templates:
    """The jinja2 templates: the operator's own where there is one of that name, and otherwise ours."""

    def __init__(self, own: Path | None = None) -> None:
        self._folders = [own, BUILT_IN_TEMPLATES] if own else [BUILT_IN_TEMPLATES]
        if own:
            _check_folder(own)
        self._environment = SandboxedEnvironment(
            loader=jinja2.FunctionLoader(self._load),
            autoescape=jinja2.select_autoescape(["html.j2"]),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._environment.filters.update(comment=one_line, yaml=yaml_string, lua=lua_string, lua_long=lua_long_string)

    def render(self, name: str, **values: Any) -> str:
        try:
            return self._environment.get_template(f"{name}.j2").render(values)
        except jinja2.TemplateSyntaxError as error:
            raise SnortoptError(f"malformed template: {error.message}", error.filename, error.lineno) from None
        except SnortoptError:
            raise
        except Exception as error:
            # A template is code, and can fail in any way that code can.
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.endswith(".j2")]
            place = (frames[-1].filename, frames[-1].lineno) if frames else (f"{name}.j2", None)
            raise SnortoptError(f"template failed: {error}", *place) from None

    def _load(self, name: str) -> tuple[str, str, None] | None:
        path = next((folder / name for folder in self._folders if (folder / name).is_file()), None)
        return None if path is None or ".." in name else (read_text(path), str(path), None)


def _check_folder(folder: Path) -> None:
    if not folder.is_dir():
        raise SnortoptError("no such folder of templates", folder)
    known = sorted(path.name for path in BUILT_IN_TEMPLATES.glob("*.j2"))
    names = sorted(path.name for path in folder.iterdir())
    if not set(names) & set(known):
        hint = suggestion(names[0], known) if names else ""
        log.warning(located(f"no file here has the name of a built-in template, so none is used{hint}", folder))
