"""A flow's drawings as data, with the boxes that each payment leaves and reaches."""

from collections.abc import Sequence

import numpy as np

from qmotif.sinks.cases.boxes import Account, Transfer, flow_of
from qmotif.sinks.cases.columns import Pair
from qmotif.sinks.cases.drawing import PAPERS, DrawnBox, Paper, drawing_of
from qmotif.sinks.cases.packing import Data
from qmotif.sinks.cases.register import Register


def pictures_of(
    accounts: Sequence[Account],
    transfers: Sequence[Transfer],
    listed: Sequence[Pair],
    register: Register,
) -> Data | None:
    """One for each paper. `listed` has the payer and the payee of each payment on the page."""
    if not transfers:
        return None
    return {
        name: _picture(accounts, transfers, listed, register, paper)
        for name, paper in PAPERS.items()
    }


def _picture(
    accounts: Sequence[Account],
    transfers: Sequence[Transfer],
    listed: Sequence[Pair],
    register: Register,
    paper: Paper,
) -> Data:
    flow = flow_of(accounts, transfers, paper.most_columns)
    drawing = drawing_of(flow, paper)
    box_numbers = {drawn.box: number for number, drawn in enumerate(drawing.boxes)}
    links = {link: number for number, link in enumerate(dict.fromkeys(flow.routes.values()))}
    link_of = {pair: links[link] for pair, link in flow.routes.items()}
    return {
        "width": drawing.width,
        "height": round(drawing.height + 0.5),
        "priced": flow.priced,
        "headings": [(round(x), text) for x, text in drawing.headings],
        "boxes": [_box(drawn, register) for drawn in drawing.boxes],
        "ribbons": [
            ribbon._asdict() | {"links": [links[link] for link in ribbon.links]}
            for ribbon in drawing.ribbons
        ],
        "links": [(box_numbers[payer], box_numbers[payee]) for payer, payee in links],
        "linkOfPayment": np.array([link_of.get(pair, -1) for pair in listed]),
    }


def _box(drawn: DrawnBox, register: Register) -> Data:
    box = drawn.box
    return {
        "frame": [round(length, 1) for length in (drawn.x, drawn.y, drawn.width, drawn.height)],
        "role": box.role,
        "again": box.again,
        "inside": box.inside,
        "size": len(box.accounts),
        "account": None if box.accounts[1:] else register.number(box.accounts[0].node),
        **drawn.label._asdict(),
    }
