"""Writes reference.json: values to 60 digits by mpmath, by other methods than the package's.

Run `python3 reference.py` in this folder. It takes a few minutes.

State probabilities are plain products. Waits come from closed forms, from Erlang mixtures, or
from integrating the density of the offered wait.
"""
import json
from mpmath import mp, mpf, exp, expm1, log, quad, sqrt, inf, fsum, gammainc, linspace

mp.dps = 60


def erlang_b(c, a):
    """1/B = a * integral of exp(-a t) (1+t)^c (Jagerman, "Some Properties of the Erlang Loss Function")."""
    c, a = mpf(c), mpf(a)
    peak = max(c - a, 0)
    width = sqrt(c) + 1 if a <= c else min(sqrt(c) + 1, a / (a - c))
    g = lambda x: c * log(1 + x / a) - x
    cuts = {mpf(0), a} if a < 1 else {mpf(0)}
    cuts |= {peak + k * width for k in (-30, -10, -3, 0, 3, 10, 30, 200) if peak + k * width > 0}
    return exp(-g(peak)) / quad(lambda x: exp(g(x) - g(peak)), sorted(cuts) + [inf])


def erlang():
    for c in (0.001, 0.5, 1, 2.5, 15, 16, 17.25, 64, 65, 170.5, 1000, 4999, 4999.5, 5000, 123456.75, 1e6, 5e6, 1e9):
        root = c**0.5
        for a in (0.01, c / 3, c - 30 * root, c - 5 * root, c - root, c * (1 - 1e-13), c, c + 1, c + 1.001,
                  c + root, c + 8 * root, 2 * c, 1e6 * c):
            if a > 0 and (b := erlang_b(c, a)) > 1e-300:
                delay = c * b / (c - a * (1 - b)) if a < c else 1
                yield dict(Servers=c, Load=a, B=float(b), C=float(delay))


def weights(lam, mu, c, top, sources, theta):
    """Unnormalised probabilities of the states that matter, by state."""
    first = max(0, int(min(c, lam / mu) - 20 * sqrt(c))) if c > 2000 and not sources else 0
    w, n, peak = {first: mpf(1)}, first, mpf(1)
    while n < top and (w[n] > peak * mpf(10) ** -70 or n <= c):
        w[n + 1] = w[n] * lam * (sources - n if sources else 1) / (min(n + 1, c) * mu + max(n + 1 - c, 0) * theta)
        n, peak = n + 1, max(peak, w[n + 1])
    return w


def delay_system(lam, mu, c):
    a, spare = lam / mu, c * mu - lam
    b = erlang_b(c, a)
    wait = c * b / (c - a * (1 - b))
    wq = wait / spare
    measures = dict(L=lam * wq + a, Lq=lam * wq, W=wq + 1 / mu, Wq=wq, Utilization=a / c, Throughput=lam, PWait=wait)
    points = []
    for t in (float(x) for x in (1e-3 / spare, 1 / spare, 50 / spare, 0.5 / mu, 20 / mu)):
        both = exp(-mu * t) * (1 + mu * t) if spare == mu else (spare * exp(-mu * t) - mu * exp(-spare * t)) / (spare - mu)
        points.append(dict(T=t, Wait=wait * exp(-spare * t), Sojourn=(1 - wait) * exp(-mu * t) + wait * both,
                           Level=1 - wait * exp(-spare * t)))
    return measures, points


def general(lam, mu, c, capacity, sources, theta):
    w = weights(lam, mu, c, min(capacity or inf, sources or inf), sources, theta)
    total = fsum(w.values())
    flow = {n: p / total * lam * (sources - n if sources else 1) for n, p in w.items()}
    offered = fsum(flow.values())
    blocked = flow.pop(capacity, 0) if capacity else 0
    admitted = offered - blocked
    size = fsum(n * p for n, p in w.items()) / total
    line = fsum((n - c) * p for n, p in w.items() if n > c) / total
    ahead = [flow.get(n, 0) / admitted for n in range(c, max(flow) + 1)]
    prompt = fsum(f for n, f in flow.items() if n < c) / admitted
    measures = dict(L=size, Lq=line, W=size / admitted, Wq=line / admitted, Utilization=(size - line) / c,
                    Throughput=(size - line) * mu, PBlock=blocked / offered, PWait=fsum(ahead), PAbandon=theta * line / admitted)
    if not ahead or len(ahead) > 3000:
        return measures, []
    rate = c * mu

    def density(v):
        """Of the offered wait: with j ahead it is the sum of stages of rates c*mu + i*theta, i = 0..j."""
        u, term, result = -expm1(-theta * v) / theta if theta else v, rate * exp(-rate * v), 0
        for j, q in enumerate(ahead):
            result, term = result + q * term, term * (rate + (j + 1) * theta) * u / (j + 1)
        return result

    points, scale = [], measures["Wq"] / measures["PWait"]
    for t in (float(x) for x in (scale / 4, scale, 3 * scale, measures["W"] * 2)):
        if c == 1 and not theta:  # Erlang mixtures reach far tails, which quad's absolute tolerance does not
            mixture = lambda stages, lo, hi: fsum(q * gammainc(j + stages, lo, hi, regularized=True) for j, q in enumerate(ahead))
            points.append(dict(T=t, Wait=mixture(1, mu * t, inf), Sojourn=prompt * exp(-mu * t) + mixture(2, mu * t, inf),
                               Level=admitted / offered * (prompt + mixture(1, 0, mu * t))))
            continue
        cuts = sorted({*linspace(0, min(t, 8 * scale), 7), *linspace(0, t, 3), *(min(t, k * scale) for k in (16, 40, 100))})
        integral = lambda f: quad(lambda v: f(v) * density(v), cuts, method="gauss-legendre")
        waiting = exp(-theta * t) * (fsum(ahead) - integral(lambda v: 1))
        serving = prompt * exp(-mu * t) + integral(lambda v: exp(-theta * v - mu * (t - v)))
        level = admitted / offered * (prompt + integral(lambda v: exp(-theta * v)))
        points.append(dict(T=t, Wait=waiting if waiting > 1e-30 else None, Sojourn=waiting + serving, Level=level))
    return measures, points


QUEUES = [  # arrival rate, service rate, servers, capacity, population, abandonment rate
    (0.8, 1, 1, 0, 0, 0), (1e-9, 1, 1, 0, 0, 0), (1 - 1e-14, 1, 1, 0, 0, 0), (4.5, 1, 5, 0, 0, 0), (4, 1, 5, 0, 0, 0),
    (4 + 1e-12, 1, 5, 0, 0, 0), (0.7 - 1e-13, 0.1, 7, 0, 0, 0), (20, 1, 100, 0, 0, 0), (720, 1, 740, 0, 0, 0),
    (299700, 0.3, 10**6, 0, 0, 0), (3.5e6 - 1e-6, 0.7, 5 * 10**6, 0, 0, 0),
    (3, 0.8, 4, 4, 0, 0), (5, 2, 2, 9, 0, 0), (0.1 + 0.2, 0.3, 1, 10, 0, 0), (1, 1, 1, 200, 0, 0), (2, 1, 1, 1100, 0, 0),
    (1e9, 1, 3, 8, 0, 0), (1e-7, 1, 2, 5, 0, 0), (0.3000003, 0.1, 3, 10**6, 0, 0), (0.2999997, 0.1, 3, 10**6, 0, 0),
    (600030, 0.3, 2 * 10**6, 2 * 10**6, 0, 0), (300000, 0.3, 10**6, 10**6 + 100, 0, 0),
    (0.2, 1, 2, 0, 12, 0), (0.3, 1, 3, 3, 10, 0), (0.3, 1, 3, 7, 20, 0.4), (5, 0.1, 1, 0, 40, 0), (0.11, 1, 10000, 10000, 100000, 0),
    (48, 1, 50, 0, 0, 0.5), (3, 1, 1, 0, 0, 1), (3, 0.1, 1, 0, 0, 20), (30, 1, 10, 0, 0, 0.25), (7, 1, 10, 0, 0, 1e-12),
    (12, 1, 10, 25, 0, 3), (1e6, 1, 10**6, 0, 0, 2), (1e6, 1, 10**6, 0, 0, 5000),
]


def queues():
    for lam, mu, c, capacity, sources, theta in QUEUES:
        if capacity or sources or theta:
            measures, points = general(mpf(lam), mpf(mu), c, capacity, sources, mpf(theta))
        else:
            measures, points = delay_system(mpf(lam), mpf(mu), c)
        yield dict(Arrival=lam, Service=mu, Servers=c, Capacity=capacity, Population=sources, Abandon=theta,
                   Measures=measures, Points=points)


def lines(rows):
    return "[\n" + ",\n".join(json.dumps(row, default=float) for row in rows) + "\n]"


text = '{"Erlang": %s,\n"Queues": %s}\n' % (lines(erlang()), lines(queues()))
with open("reference.json", "w") as out:
    out.write(text)
