"""Reads as quantum computers and spreadsheets give them."""

import io
import json
from itertools import product

import dimod
import numpy as np
import pytest
from graphs import random_graph

from maxcut_bridge import InputError, kernelize, kernelize_qubo

KERNEL = kernelize(random_graph(9, 0.7, 5, (1, 2, 5, -3)), ["two_path"])
QUBO_KERNEL = kernelize_qubo(np.random.default_rng(1).integers(-9, 10, (7, 7)), ["two_path"])
K = KERNEL.graph.n_vertices
ROWS = np.array(list(product((0, 1), repeat=K)))
BEST = max(ROWS, key=KERNEL.graph.value)
VALUE, BITS, ZEROS = KERNEL.lift(BEST).value, "".join(map(str, BEST)), "0" * K
HEADER, SPINS = ",".join(map(str, range(K))), ",".join(map(str, 2 * BEST - 1))


@pytest.mark.parametrize(
    "form",
    [
        lambda bits: bits,
        lambda bits: [ZEROS, bits],
        lambda bits: np.array([ZEROS, bits]),
        lambda bits: {ZEROS: 900, bits: 1},
        lambda bits: {f"{bits[:3]} {bits[3:]}": 0.25},
        lambda bits: {hex(int(bits, 2)): 3, "0x0": 1},
    ],
)
def test_bit_strings_are_tried_both_ways(form):
    for order, bits in [("forward", BITS), ("reversed", BITS[::-1])]:
        cut = KERNEL.lift(form(bits))
        assert (cut.value, cut.bit_order) == (VALUE, order)
        assert KERNEL.lift(form(bits), order).value == VALUE
        assert KERNEL.lift(form(bits[::-1]), bit_order=order).value < VALUE


def test_where_both_orders_hold_the_optimum_the_counts_decide():
    assert KERNEL.lift({BITS: 1, BITS[::-1]: 9}).bit_order == "reversed"
    assert KERNEL.lift({BITS: 9, BITS[::-1]: 1}).bit_order == "forward"


def test_a_read_that_never_occurred_is_left_out():
    assert KERNEL.lift({ZEROS: 5, BITS: 0}).value == KERNEL.lift([0] * K).value < VALUE


def test_rows_are_forward_unless_told_and_named_sides_have_no_order():
    for rows in (ROWS, 2 * ROWS - 1, ROWS.astype(bool), ROWS.tolist(), dict.fromkeys(map(tuple, ROWS), 1)):
        cut = KERNEL.lift(rows)
        assert (cut.value, cut.bit_order, cut.n_reads) == (VALUE, "forward", 2**K)
    assert KERNEL.lift(BEST[None, ::-1]).value < KERNEL.lift(BEST[None, ::-1], "reversed").value == VALUE
    for named in (dict(enumerate(BEST)), [dict(enumerate(BEST))], set(np.flatnonzero(BEST).tolist())):
        cut = KERNEL.lift(named, "reversed")
        assert (cut.value, cut.bit_order) == (VALUE, None)


def test_a_data_frame_is_read_by_its_columns():
    pytest.importorskip("pandas")
    samples = dimod.SampleSet.from_samples((BEST[::-1], range(K)[::-1]), "BINARY", [0], sort_labels=False)
    assert KERNEL.lift(samples.to_pandas_dataframe()).value == VALUE


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ({"010": 4, "111": 2}, f"3 values, and the kernel has {K}"),
        ({BITS: -1}, "counts are numbers from 0"),
        ({BITS: "many"}, "counts are numbers from 0"),
        ({BITS: 0}, "no reads"),
        ({5: 0.5, 12: 0.5}, "binary_probabilities"),
        ("01x", "not a bit string"),
        (hex(2**K), f"{K + 1} values"),
        (ROWS.T, f"each of the {K} vertices"),
        (ROWS[:0], "no reads"),
    ],
)
def test_reads_that_do_not_fit(samples, message):
    with pytest.raises(InputError, match=message):
        KERNEL.lift(samples)


def test_an_unknown_bit_order():
    with pytest.raises(InputError, match=r"reversed \(last, as in Qiskit\)"):
        KERNEL.lift(BITS, "little")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize("title", ["", "Run 1\n\n", "Šťastný běh, 2\n2031-05-06\n", "# ť\n", "3 reads of 1 kernel\n"])
@pytest.mark.parametrize(
    "body",
    [
        f"{HEADER},energy,note\n{SPINS},-1.5,ť\n",
        f"{HEADER};energy\n{SPINS};-1.5\n".replace(",", ";").replace(".", ","),
        f"{HEADER}\n{SPINS}\n{HEADER}\n{SPINS}\n".replace(",", " "),
        f"{SPINS}\n",
        "\n".join(BITS),
        "".join(f"x{v},{bit}\n" for v, bit in enumerate(BITS)),
        "side,note,vertex\n" + "".join(f"{bit},a,{v}\n" for v, bit in enumerate(BITS)),
        f"{ZEROS}\n{BITS[::-1]}\n",
        f"bitstring,count\n{ZEROS},7\n{BITS[::-1]},2\n",
        f"shots;state;note\n7;{ZEROS};a\n2;{BITS[::-1]};b\n",
        f"state,energy\n{ZEROS},0\n{BITS},-2\n",
        json.dumps({BITS[::-1]: 3, ZEROS: 1}, indent=1),
        str({BITS[::-1]: 3}),
        json.dumps([ZEROS, BITS]),
    ],
)
def test_files_with_titles_in_any_encoding(body, title, encoding):
    assert KERNEL.lift_file(io.BytesIO((title + body).encode(encoding))).value == VALUE


def test_a_named_encoding_and_order_are_obeyed():
    assert KERNEL.lift_file(io.BytesIO(BITS.encode("cp500")), encoding="cp500").value == VALUE
    assert KERNEL.lift_file(io.StringIO(BITS), "reversed").value < VALUE


@pytest.mark.parametrize("damaged", [f"{SPINS[:-1]}x", f"x{SPINS}", f"{BITS[:-1]}x"])
def test_a_damaged_first_read_is_no_title(damaged):
    with pytest.raises(InputError, match="line 1"):
        KERNEL.lift_file(io.StringIO(f"{damaged}\n{SPINS if ',' in damaged else BITS}\n"))


def test_a_damaged_first_count_is_no_title():
    with pytest.raises(InputError, match="line 2: 'n/a' is not a count"):
        KERNEL.lift_file(io.StringIO(f"bits,count\n{BITS},n/a\n{ZEROS},3\n"))


@pytest.mark.parametrize("kernel", [KERNEL, QUBO_KERNEL])
def test_pauli_terms_give_the_energy_of_each_measurement(kernel):
    model = kernel.to_bqm("BINARY")
    assert model.num_interactions
    rows = np.array(list(product((0, 1), repeat=model.num_variables)))
    diagonal = sum(factor * (1 - 2 * rows[:, qubits]).prod(axis=1) for _, qubits, factor in kernel.pauli_terms())
    assert diagonal == pytest.approx(model.energies(rows))


@pytest.mark.parametrize("kernel", [KERNEL, QUBO_KERNEL])
def test_qiskits_ground_state_lifts_to_the_optimum(kernel):
    info = pytest.importorskip("qiskit.quantum_info")
    model = kernel.to_bqm()
    diagonal = (
        info.SparsePauliOp.from_sparse_list(kernel.pauli_terms(), model.num_variables).to_matrix().diagonal().real
    )
    counts = info.Statevector.from_int(diagonal.argmin(), len(diagonal)).sample_counts(5)
    lifted, least = kernel.lift(counts), dimod.ExactSolver().sample(model).first.energy
    assert lifted.bit_order == "reversed"
    assert (-lifted.value if kernel is KERNEL else lifted.energy) == diagonal.min() == least
