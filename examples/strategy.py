"""A strategy for jointlot, for either role and protocol. docs/teachers/research.md explains the messages.

    jointlot negotiate --buyer-strategy "exec:python3 examples/strategy.py" --vendor-strategy linear
"""
import json
import sys


def send(**message):
    print(json.dumps(message), flush=True)


def receive():
    return json.loads(sys.stdin.readline() or sys.exit())


def packages(game, best, gain):
    """Returns terms that each give us that gain."""
    if game["protocol"] == "mediated":
        wishes = [{"gain": gain}]
    else:
        size = best["shipment_size"] if best else game["baseline_size"]
        pack = game.get("shipping", {}).get("pack_size", 0.01)
        sizes = {round(size * factor / pack) * pack for factor in (0.6, 0.8, 1, 1.25, 1.6, 2.5)}
        wishes = [{"shipment_size": q, "gain": gain} for q in sorted(sizes)]
    send(type="value", terms=wishes)
    return [terms for terms in receive()["terms"] if terms]


game = receive()
# Under the direct protocol nobody knows the saving, so we guess.
stake = game.get("saving", 0.1 * game["cost_without_deal"])
while (turn := receive())["type"] == "turn":
    wanted = max(stake * (0.9 - 0.7 * turn["progress"]), game["min_gain"] + 0.01)
    enough = wanted if turn["may_counter"] else game["min_gain"]
    best = max(turn["offer"], key=lambda terms: terms["gain"], default=None)
    if best and best["gain"] >= enough:
        send(type="accept", round=turn["round"])
    elif turn["may_counter"] and (terms := packages(game, best, wanted)):
        send(type="counter", round=turn["round"], terms=terms)
    else:
        send(type="reject", round=turn["round"])
