// The tables of heat, contact, bolts and stages.

const plusOrMinus = (value, error) => (value === null || value === undefined ? "–"
  : make("span", "", number(value), make("small", "", error === null ? "" : ` ± ${number(error, 0, 2)}`)));

function addFeatureCards(card) {
  const least = shown.envelope ? summary.envelope.strength_factor : summary.strength_factor;
  if (least) {
    card("Least strength factor", withError(least.value, least.error),
      `at ${place(least.at)}${least.case ? `, in ${least.case}` : ""}`);
  }
  if (summary.temperature) {
    const { max, min, error, max_at: hot, min_at: cold } = summary.temperature;
    const margin = error === null ? null : error * (max - min);
    card("Highest temperature", plusOrMinus(max, margin), `at ${place(hot)}`);
    card("Lowest temperature", plusOrMinus(min, margin), `at ${place(cold)}`);
  }
}

function fillHeat() {
  const given = [data.job, (data.job?.cases ?? data.job?.stages)?.find(({ name }) => name === shown.loadCase.name)]
    .flatMap((holder) => holder?.heat ?? []);
  const rows = (summary.heat ?? []).map(({ name, area, flow, error }, i) => {
    const { on = "", name: _, ...values } = given[i] ?? {};
    return [name ?? `heat ${i}`, spelled(on), spelled(values), number(area), number(flow), errorText(error)];
  });
  fill("heat", rows.length > 0, table(["Condition", "On", "Given", "Area", "Flow", "Error"], rows, 3),
    note(`Flows go into the solid. Their sum is ${percent(Math.abs(summary.heat_balance))} of the ` +
      "heat that passes through it, and so are their errors taken. Other faces insulate."));
}

function fillContacts() {
  const rows = (summary.contacts ?? []).map((contact) => [contact.of, contact.between.join(" and "),
    spelled(jobItem(contact.of) ?? ""), withError(contact.max_pressure, contact.pressure_error),
    withError(contact.area, contact.area_error), number(contact.stuck_area, contact.area),
    ...numbers(contact.force), errorText(contact.force_error)]);
  const heads = ["Of", "Between", "Given", headed("Greatest pressure", "stress"), "Closed area", "Stuck",
    ...LOAD_HEADS.slice(0, 3), "Error"];
  fill("contacts", rows.length > 0, table(heads, rows, 3),
    note("Each force acts on the first of the two. The pressure leaves out the zones at sharp edges."));
  const bolts = (summary.bolts ?? []).map(({ of, cut, force, error }) =>
    [of, place(cut), number(jobItem(of)?.preload), withError(force, error)]);
  fill("bolts", bolts.length > 0,
    table(["Bolt", "Cut at", headed("Preload", "force"), headed("Tension", "force")], bolts, 2));
}

function fillProbeDetails() {
  const columns = [["temperature", "Temperature"], ["contact_pressure", "Contact pressure"],
    ["strength_factor", "Strength factor"], ["coulomb", "Change of Coulomb stress"],
  ].filter(([key]) => summary.probes.some((probe) => typeof probe[key] === "number"));
  const rows = summary.probes.map((probe, i) => [`P${i}`, place(probe.point) + (probe.tension ? ", in tension" : ""),
    ...columns.map(([key]) => plusOrMinus(probe[key], probe[`${key}_error`]))]);
  fill("readings", columns.length > 0, table(["Probe", "Point", ...columns.map(([, name]) => name)], rows, 2));
}

function fillStages() {
  const rows = (data.stages ?? []).map(({ name, page, answers: { max, estimate, strength_factor: least } }) => [
    Object.assign(make("a", "", name), { href: encodeURIComponent(page) }),
    withError(max.von_mises_regular, estimate.von_mises), withError(max.displacement, estimate.displacement),
    least ? withError(least.value, least.error) : "–"]);
  fill("stages", rows.length > 0,
    table(["Stage", headed("Peak von Mises", "stress"), headed("Largest displacement", "length"),
      "Least strength factor"], rows, 1),
    note(`This page shows the stage ${shown.loadCase.name}. Each has a page of its own, beside this one.`));
}

function fillFeatures() {
  fillHeat();
  fillContacts();
  fillProbeDetails();
  fillStages();
  if (data.has_stress) return;
  for (const id of ["hot_spots", "boundary", "joints", "probes", "cracks", "cases", "loading"]) {
    element(id).hidden = true;
  }
}
