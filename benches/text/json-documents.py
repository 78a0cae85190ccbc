"""What json-documents.scm does, with Python's `json`."""
import json


def record(n):
    return {
        "id": n,
        "name": f"customer {n}" + (" Müller" if n % 2 == 0 else ' "Lee"'),
        "balance": n * 37.0 / 100,
        "active": n % 2 == 1,
        "manager": None,
        "tags": ["new", "retail", "north-west"],
        "orders": [{"item": n * 7919, "price": n + 0.99}, {"item": 1, "price": 2.5}],
    }


def printed(value):
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


text = printed([record(n) for n in range(2000)])
print(sum(len(printed(json.loads(text))) for _ in range(40)))
