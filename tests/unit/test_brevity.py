from tactician_store.serve.agents.brevity import shortened


def test_what_a_proof_assumes_stays_whole():
    assumptions = [f"axiom{n}" for n in range(40)]
    answer = {"result": [{"proof": "auto. " * 5000, "assumptions": assumptions}]}
    (brief,) = shortened(answer, 2000)["result"]
    assert (brief["assumptions"], len(brief["proof"]) < 2000) == (assumptions, True)
