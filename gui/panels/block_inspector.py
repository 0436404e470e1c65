"""The inspector beside the canvas: whatever is selected there."""

from collections.abc import Callable, Mapping

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton

from standfast.gui.canvas import captions
from standfast.gui.canvas.commands import DiagramCommands
from standfast.gui.canvas.prompts import ask_part
from standfast.gui.panels.entry_form import add_entries
from standfast.gui.panels.fields import ChoiceField, FlagField, TextField
from standfast.gui.panels.form import Form, Inspector
from standfast.gui.panels.group_form import add_group_fields, selected_groups
from standfast.gui.panels.part_form import add_part_fields, part_subject
from standfast.gui.panels.standby_form import add_standby_fields
from standfast.gui.widgets import Label, row
from standfast.reliability.base.text import reading, writing
from standfast.reliability.edits.block_entries import NOTES, further_entries
from standfast.reliability.edits.entries import Entry
from standfast.reliability.edits.naming import rekeyed, without
from standfast.reliability.edits.parts import blocks_using
from standfast.reliability.project.diagram import Block, Hardware, Junction, Mirror, SubDiagram, UnitsBlock
from standfast.reliability.project.nesting import holds_tests
from standfast.reliability.project.references import Source

_KEYS = {
    "On the canvas": {
        "S": "add a block in series",
        "P": "add a block in parallel",
        "I": "colour by importance",
        "T": "tidy the layout",
    },
    "With a block selected": {
        "K": "make k out of n",
        "Y": "let spares wait in standby",
        "G": "wrap in a sub-diagram",
        "X": "suppose it has failed",
        "F2": "rename",
    },
}
_GROUP_HINTS = {
    "vote": "K makes these k out of n.",
    "wrap": "G wraps them in a sub-diagram, which can then have copies.",
    "cause": "Shift+C gives them a common cause.",
    "join": "D makes their lives dependent.",
    "link": "L links them in the order selected.",
}
_LINK_HINTS = {
    "series": "S puts a block into it.",
    "share": "Shift+M puts shared hardware into it.",
    "two_way": "W switches between one-way and two-way.",
    "delete": "Delete removes it.",
}
_GESTURES = (
    "Drag from a block's right edge to link it; hold Shift for a two-way link.\n\n"
    "Drop a part or a loose block on a link to splice it in.\n\n"
    "The wheel scrolls, and with Ctrl it zooms. Hold Space and drag to pan."
)


class BlockInspector(Inspector):
    """Forms read the selection afresh, so one form serves all blocks of the same make-up."""

    def __init__(self, commands: DiagramCommands, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._actions = actions
        self._commands = commands
        self._document = commands.document

    def _name(self) -> str:
        return self._commands.selected_blocks[0]

    def _block(self) -> Block:
        return self._commands.diagram.blocks[self._name()]

    def _units(self) -> dict[str, int]:
        block = self._block()
        return block.units if isinstance(block, UnitsBlock) else {}

    def refresh(self) -> None:
        blocks = self._commands.selected_blocks
        groups = selected_groups(self._commands)
        kinds = tuple(place.key.kind for place in groups)
        if len(blocks) == 1:
            make_up = type(self._block()), len(self._units()), kinds, part_subject(self._document)
            self.present(make_up, self._for_block, about=blocks[0])
        elif blocks:
            has_trains = any(type(block) is SubDiagram for block in self._commands.selected_originals().values())
            self.present(("blocks", kinds, has_trains), self._for_group, about=tuple(groups))
        elif self._commands.canvas.selected_link:
            self.present("link", self._for_link)
        else:
            self.present("diagram", self._for_diagram)

    def _for_diagram(self, form: Form) -> None:
        form.add_heading(self._commands.name)
        form.add_text(lambda: f"{writing.counted(len(self._commands.diagram.blocks), 'block')}.")
        form.add_text(lambda: self._document.project.description)
        for heading, listed in _KEYS.items():
            form.add_heading(heading)
            keys = Label("\n".join(listed), wrap=False)
            keys.setMinimumWidth(keys.fontMetrics().horizontalAdvance("F2"))
            meanings = Label("\n".join(listed.values()), tone="faint", wrap=False)
            form.add_widget(row(keys, meanings, grow=meanings, margin=6, spacing=14))
        form.add_text(lambda: _GESTURES)

    def _for_group(self, form: Form) -> None:
        form.add_heading("Selection")
        form.add_text(lambda: writing.names(self._commands.selected_blocks, 12))
        form.add_text(lambda: self._offered(_GROUP_HINTS))
        add_group_fields(form, self._commands)

    def _for_link(self, form: Form) -> None:
        def ends() -> str:
            source, target = link = self._commands.canvas.selected_link or ("", "")
            both = self._commands.canvas.drawing.is_two_way(link)
            return f'Between "{source}" and "{target}", both ways.' if both else f'From "{source}" to "{target}".'

        form.add_heading("Link")
        form.add_text(ends)
        form.add_text(lambda: self._offered(_LINK_HINTS))

    def _offered(self, hints: Mapping[str, str]) -> str:
        return "\n".join(hint for name, hint in hints.items() if self._actions[name].isEnabled())

    def _add_button(self, form: Form, text: str, name: str) -> None:
        """A button for one of the editor's commands, which is there while that is offered."""
        button, action = QPushButton(text), self._actions[name]
        button.setToolTip(action.shortcut().toString(QKeySequence.SequenceFormat.NativeText))
        button.clicked.connect(action.trigger)
        form.add_widget(button, lambda: button.setVisible(action.isEnabled()))

    def _setter(self, what: str, changes: Callable[[str], dict[str, object]]) -> Callable[[str], None]:
        return lambda text: self._commands.change_block(self._name(), what, changes(text))

    def _for_block(self, form: Form) -> None:
        block, commands = self._block(), self._commands
        form.add_heading(
            {UnitsBlock: "Block", Junction: "Junction", SubDiagram: "Sub-diagram", Mirror: "Mirror"}[type(block)]
        )
        form.add(TextField("Name", self._name, lambda new: commands.rename(self._name(), new)), long=True)

        def value(key: str) -> Callable[[], str]:
            return lambda: str(getattr(self._block(), key))

        if isinstance(block, UnitsBlock):
            self._for_units(form, value("required"))
        elif isinstance(block, Junction):
            write = self._setter("vote", lambda text: {"junction": reading.read_whole(text)})
            form.add(TextField("Must work", value("junction"), write), "How many incoming links must be live.")
            form.add_text(
                lambda: f"{writing.vote(int(value('junction')()), commands.canvas.drawing.incoming[self._name()])}."
            )
            self._add_partial(form)
            self._add_further(form)
        elif isinstance(block, SubDiagram):
            self._for_train(form, value)
        else:
            self._for_mirror(form)

    def _add_further(self, form: Form) -> None:
        def write(entry: Entry, edited: Block) -> None:
            self._commands.change_block(self._name(), entry.name, dict(edited))

        unit = self._document.project.time_unit
        add_entries(form, further_entries(type(self._block())), unit, self._block, write)
        if isinstance(self._block(), Hardware):
            is_open = form.add_fold("Tag and note", lambda: any(e.is_used(self._block()) for e in NOTES), self._name)
            add_entries(form, NOTES, unit, lambda: self._block() if is_open() else None, write)

    def _add_partial(self, form: Form) -> None:
        """It shows only where it would make a difference, or is on."""

        def is_on() -> bool | None:
            block = self._block()
            assert isinstance(block, Junction)
            matters = block.junction > 1 and self._document.project.has_capacities
            return block.partial if block.partial or matters else None

        def switch(on: bool) -> None:
            self._commands.change_block(self._name(), "partial output", {"partial": on})

        declared = Junction.model_fields["partial"]
        form.add(FlagField(declared.title or "", is_on, switch), declared.description or "")

    def _add_stagger(self, form: Form) -> None:
        """It shows only where it would make a difference, or is on."""

        def is_on() -> bool | None:
            block, project = self._block(), self._document.project
            assert isinstance(block, Hardware)
            return block.stagger if block.stagger or (block.size > 1 and holds_tests(project, block)) else None

        def switch(on: bool) -> None:
            self._commands.change_block(self._name(), "staggered tests", {"stagger": on})

        declared = type(self._block()).model_fields["stagger"]
        form.add(FlagField(declared.title or "", is_on, switch), declared.description or "")

    def _add_sharers(self, form: Form) -> None:
        commands = self._commands
        form.add_text(lambda: captions.sharers(commands.name, commands.ties.mirrors.get(self._name(), ())))

    def _for_train(self, form: Form, value: Callable[[str], Callable[[], str]]) -> None:
        commands = self._commands

        def usable() -> list[str]:
            return list(
                without(self._document.project.diagrams, commands.name, *commands.sharing.enclosing(commands.name))
            )

        def meaning() -> str:
            if (count := int(value("count")())) == 1:
                return "Its own copy of that diagram's hardware."
            return f"{writing.vote(int(value('required')()), count)}. Each copy is its own hardware."

        def borrowed() -> str:
            names = writing.names(source.block for source in commands.sharing.borrowed(value("diagram")()))
            return f"Shares {names} from outside." * bool(names)

        def whole(what: str, key: str) -> Callable[[str], None]:
            return self._setter(what, lambda text: {key: reading.read_whole(text)})

        self._add_sharers(form)
        form.add(
            ChoiceField("Diagram", usable, value("diagram"), self._setter("diagram", lambda text: {"diagram": text}))
        )
        form.add(TextField("Copies", value("count"), whole("copies", "count")), "The n of k out of n.")
        form.add(TextField("Must work", value("required"), whole("vote", "required")), "The k of k out of n.")
        form.add_text(meaning)
        form.add_text(borrowed)
        add_standby_fields(form, commands)
        self._add_stagger(form)
        self._add_further(form)
        self._add_button(form, "Go inside", "open")
        self._add_button(form, "Add a common cause…", "cause")
        add_group_fields(form, commands)

    def _for_mirror(self, form: Form) -> None:
        commands = self._commands

        def originals() -> dict[str, Source]:
            own = (
                Source(commands.name, n) for n, block in commands.diagram.blocks.items() if isinstance(block, Hardware)
            )
            sources = [*own, *commands.sharing.shareable(commands.name), commands.source(self._name())]
            return commands.labelled(dict.fromkeys(sources))

        def original() -> str:
            source = commands.source(self._name())
            return next(label for label, other in originals().items() if other == source)

        def lead_to(label: str) -> dict[str, object]:
            title, name = originals()[label]
            return {"mirror": name, "owner": None if title == commands.name else title}

        def meaning() -> str:
            if (title := commands.source(self._name()).diagram) == commands.name:
                return "The same hardware drawn again: both fail together, and it is paid for once."
            return f'Hardware of "{title}". All copies of this diagram lose it together, and it is paid for once.'

        form.add(ChoiceField("Mirror of", originals, original, self._setter("original", lead_to)), wide=True)
        form.add_text(meaning)
        self._add_further(form)
        self._add_button(form, "Go to the original", "original")

    def _for_units(self, form: Form, required: Callable[[], str]) -> None:
        self._add_sharers(form)
        for position in range(len(self._units())):
            self._add_unit_row(form, position)
        write = self._setter("vote", lambda text: {"required": reading.read_whole(text)})
        form.add(TextField("Must work", required, write), "The k of k out of n.")
        form.add_text(lambda: f"{writing.vote(int(required()), sum(self._units().values()))}.")
        add_standby_fields(form, self._commands)
        self._add_stagger(form)
        self._add_further(form)
        another = QPushButton("Mix in another part…")
        another.clicked.connect(lambda: ask_part(self._commands, self._name()))
        form.add_widget(another)
        add_group_fields(form, self._commands)
        if len(self._units()) == 1:
            form.add_heading("Its part")
            form.add_text(self._sharing)
            own = QPushButton("Give this block its own part")
            own.clicked.connect(lambda: self._commands.give_own_part(self._name(), next(iter(self._units()))))
            form.add_widget(own, lambda: own.setVisible(bool(self._sharing())))
            add_part_fields(form, self._document, lambda: next(iter(self._units())))
            self._add_button(form, "Plan a life test", "test")
        else:
            form.add_text(lambda: "Set a part's units to 0 to take it out. The parts' figures are under Parts.")

    def _sharing(self) -> str:
        others = len(blocks_using(self._document.project, next(iter(self._units())))) - 1
        return f"Changes here also apply to {writing.counted(others, 'other block')}." if others else ""

    def _add_unit_row(self, form: Form, position: int) -> None:
        def part() -> str:
            return list(self._units())[position]

        def with_part(new: str) -> dict[str, object]:
            if new in (held := self._units()):  # the two change places, which matters to spares that wait
                return {"units": {name: held[name] for name in map({new: part(), part(): new}.get, held, held)}}
            return {"units": rekeyed(self._units(), part(), new, "part")}

        def with_count(text: str) -> dict[str, object]:
            count = reading.read_whole(text)
            mixed = len(self._units()) > 1
            return {
                "units": without(self._units(), part()) if mixed and not count else {**self._units(), part(): count}
            }

        form.add(
            ChoiceField("Part", lambda: self._document.project.parts, part, self._setter("part", with_part)), long=True
        )
        form.add(
            TextField("Units", lambda: str(self._units()[part()]), self._setter("units", with_count)),
            "The n of k out of n.",
        )
