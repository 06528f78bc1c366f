"""Files in and out: our own formats, and those that planners bring.

In reading order:
    files            decoding any text file, and writing one atomically
    json_documents   JSON with exact decimals, a format name and a version
    eos/             the .eos language
    task_json        many tasks as JSON, in and out
    plain_json       the tasks of a large JSON file, read straight from its text
    instance_json    an instance as JSON
    instances        load and save, in either form
    schedule_json    a schedule as JSON
    slot_times       from an image's times in UTC to its slot
    solution_json    a schedule as AstroReason's solution file
    schedule_files   a schedule as CSV, and read from any of these
    notices          warnings about what a reader renamed or left out
    xml_documents    XML without entities or namespaces
    tables/          CSV, xlsx and aligned text: rows, headings and numbers
    times/           dates, times and zones
    places/          lists of targets, and of cloud cover
    elements/        orbital elements
    reports/         windows that another tool computed

It imports `model`, `errors` and `collector`.
Of the last five sub-packages, each imports only those before it.
"""
