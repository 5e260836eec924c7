"""In a study of therapy, the server allows free control only after a test."""

from console_client import serving

CAUTIOUS = {"start": 0.93}


def test_free_control_needs_a_pass_with_this_model_day_equipment_and_thresholds(ambula, tmp_path):
    with serving(ambula, tmp_path) as api:
        assert api("catalogue")["usual_recipe"] == "therapy"
        setup = {"subject": "A", "session": "1", "skill": 1, "recipe": "therapy"}
        api("setup", setup)
        runs = [api.run("therapy")["recording"]]
        model = api.train(runs, "auto")["path"]
        free = {"protocol": "free", "model": model, "thresholds": CAUTIOUS}

        def walks():
            api("run", free)
            api("end", {})
            api.until("state", lambda state: state["run"]["ended"])

        assert "Run 'start-stop-test' first" in api.refusal("run", free)
        api("setup", setup | {"recipe": "walk"})
        walks()
        api("setup", setup)
        api.run("start-stop-test", model=model, thresholds=CAUTIOUS)
        assert api("history")["models"][0]["test"]["passed"]
        walks()

        assert "other thresholds: start 0.93" in api.refusal("run", free | {"thresholds": {}})
        assert "while following" in api.refusal("run", free | {"adapt": False})
        other = {"model": api.train(runs, "mdm")["path"]}
        assert "first" in api.refusal("run", free | other)
        for change in ({"session": "2"}, {"device": "none"}, {"subject": "B"}):
            api("setup", setup | change)
            assert "first" in api.refusal("run", free), change

        api("setup", setup | {"skill": 0})
        failed = api.run("start-stop-test", model=model, thresholds=CAUTIOUS)["recording"]
        assert "of 8 attempts started the device, and 6 must" in api.refusal("run", free)
        api("exclude", {"run": api("history")["results"][failed]["name"], "reason": "Asleep."})
        walks()


def test_a_study_with_other_runs_keeps_its_day(ambula, tmp_path):
    with serving(ambula, tmp_path) as api:
        api("setup", {"subject": "A"})
        api.run("calibration", options={"trials": "1", "still": "no"})
        assert api("catalogue")["usual_recipe"] == "walk"
