"""What regexps.scm does, with Python's `re`."""
import re


def line(n):
    return (
        f"2024-03-{10 + n % 19} 10.0.{n}.7 GET /shop/item?id={n * 7919} took {n * 31 % 997}"
        + " ms for the customer"
        + (" ann@example.org" if n % 10 == 0 else " who is unknown")
        + (" PANIC" if n == 150 else "")
    )


def search(lines):
    text = "\n".join(lines)
    entry = re.compile(r"^([^ ]+) ([^ ]+) GET ([^ ]+) took ([0-9]+)")
    print(len(re.findall("PANIC", text)))
    print(len(re.findall("POST|GET|PUT", text)))
    print(len(re.findall(r"\b\w+\b", text)))
    print(len(re.findall("[a-z]+@[a-z.]+", text)))
    print(len(re.split(r"\s+", text)))
    print(len(re.sub("[0-9]+", "#", text)))
    print(len(re.sub("([a-z]+)=([0-9]+)", r"\2:\1", text)))
    print(sum(int(entry.search(line).group(4)) for line in lines))


lines = [line(n) for n in range(200)] * 200
search(lines)
search([lines[0] + " →"] + lines[1:])
