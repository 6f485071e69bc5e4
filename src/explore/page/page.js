// The steps are radio buttons. This only spares the reader from finding them with Tab.
const steps = [...document.querySelectorAll('input[name=step]')];
addEventListener('keydown', event => {
    const move = {ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1}[event.key];
    if (!move || !steps.length || event.altKey || event.ctrlKey || event.metaKey) return;
    const next = steps[steps.findIndex(step => step.checked) + move];
    if (next || steps.includes(event.target)) event.preventDefault();
    if (!next) return;
    next.checked = true;
    next.focus();
    next.nextElementSibling.scrollIntoView({block: 'nearest'});
});
