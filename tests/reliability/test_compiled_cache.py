"""A cache of the compiled event loop that is damaged, or cannot be written, only costs a compile."""

import pytest

from standfast.reliability.rbd.simulation import loading


@pytest.fixture
def compiles(monkeypatch):
    """The folders that were compiled into. A file stands for what the compiler writes, which takes it 15 s."""
    folders = []

    def compile_into(function, arguments, seconds, poll):
        folders.append(arguments[0].name)
        (arguments[0] / "loop.nbc").write_bytes(b"machine code")

    def loaded(folder):
        return (folder / "loop.nbc").read_bytes() if folder else "compiled in memory"

    monkeypatch.setattr(loading, "call_isolated", compile_into)
    monkeypatch.setattr(loading, "_compiled", loaded)
    return folders


def test_a_whole_cache_is_used(tmp_path, compiles):
    assert [loading.loaded_from(tmp_path) for _ in range(2)] == [b"machine code"] * 2
    assert [path.name for path in tmp_path.iterdir()] == compiles


@pytest.mark.parametrize("name", ["loop.nbc", "checksum"])
@pytest.mark.parametrize("damage", [lambda path: path.write_bytes(b"mach"), lambda path: path.unlink()])
def test_a_damaged_cache_is_compiled_again(tmp_path, compiles, name, damage):
    loading.loaded_from(tmp_path)
    damage(next(tmp_path.rglob(name)))
    assert (loading.loaded_from(tmp_path), len(compiles)) == (b"machine code", 2)


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, compiles):
    (tmp_path / "file").touch()
    assert loading.loaded_from(tmp_path / "file" / "cache") == "compiled in memory"
