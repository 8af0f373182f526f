import math

from wristpulse.benchmark import agreement, leak, replay_speed, stages
from wristpulse.benchmark.__main__ import main
from wristpulse.benchmark.verdict import MISSED, verdict


def test_a_figure_on_the_wrong_side_of_its_target_is_marked():
    assert verdict("CPU", 6, most=6).endswith("met")
    assert verdict("CPU", 6.1, most=6).endswith(MISSED)
    assert verdict("heap", 79, least=80).endswith(MISSED)


def test_a_reading_that_one_side_lacks_is_a_disagreement():
    assert agreement.differences([(70, 71), (None, None), (None, 70)]) == [1, math.inf]


def test_a_leak_is_a_fall_but_a_passing_dip_is_not():
    assert leak.fall([100 - 0.25 * step for step in range(13)]) == 2.25
    assert leak.fall([100] * 12 + [92]) == 0


def test_every_named_stage_is_in_the_firmware():
    for _, module, method in stages.STAGES:
        assert method in stages._functions(module)


def test_replay_is_measured_without_an_image():
    _, speed, *scaling = replay_speed.report(seconds=3)
    assert float(speed.split()[3]) > 0
    assert len(scaling) == 2


def test_a_missing_image_is_named(capsys):
    assert main(["stages", "--image", "gone.uf2"]) == 2
    assert "gone.uf2" in capsys.readouterr().err
