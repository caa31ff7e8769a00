"""The Modal tab's own service."""

from dataclasses import replace

from hemiola import modal
from hemiola.progress import Progress
from hemiola_bridge.core.service import Reply, Request, page_service
from hemiola_bridge.services.modal.service import PLAY, ModalOptions


def _strike(request: Request[ModalOptions], progress: Progress) -> Reply:
    """What the modal service gives, and the model's file as well."""
    reply = PLAY.run(request, progress)
    path = reply.files[0].with_suffix(".json")
    modal.write_model(path, modal.Model.from_data(reply.detail["model"]))
    return replace(reply, files=(*reply.files, path))


SERVICES = (page_service("strike", ModalOptions, _strike, paths=PLAY.paths),)
